using System.Text;
using Emu.Frontend.Yosys;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Frontend.Tests.Loading;

public sealed class DesignLoaderTests : LoadingTest
{
    private const string PrintsOnce = "always @(posedge clk) if (cycle == 0) $display(\"%0d\", `VALUE); else $finish;";

    [Theory]
    [InlineData("wire [7:0] sum = cycle + ;", 204, "expected expression")]
    [InlineData("wire sum = cylce;", 204, "cylce")]
    [InlineData("if (1) $error(\"bad parameter\");", 204, "bad parameter")]
    [InlineData("initial for (int i = 0; i < 2; i++) nothing[i] = 0;", 204, "nothing")]
    [InlineData("top again (clk);", 204, "recursive")]
    [InlineData("timeunit 5ns;", 204, "1, 10 or 100")]
    [InlineData("missing u (.clk);", 205, "missing")]
    [InlineData("logic tick = 0; always #5 tick = !tick;", 209, "--clock")]
    [InlineData("logic reset; initial begin reset = 1; #20 reset = 0; end", 209, "--reset")]
    [InlineData("logic reset; initial reset <= #20 0;", 209, "--reset")]
    [InlineData("task pause; @(posedge clk); endtask initial pause;", 209, "timed")]
    [InlineData("logic q; always @(posedge clk) #1 q <= 1;", 209, "timed")]
    [InlineData("import \"DPI-C\" function int peek(int address);", 210, "host model")]
    [InlineData("final $display(\"done\");", 211, "final block")]
    [InlineData("always @(posedge clk) $strobe(cycle);", 211, "$strobe")]
    [InlineData("always @(posedge clk) $display($realtime);", 211, "%t")]
    [InlineData("string s = \"Hi\"; wire [7:0] c = s[cycle];", 211, "characters")]
    [InlineData("string s = \"Hi\"; initial foreach (s[i]) $write(i);", 211, "characters")]
    [InlineData("task t(string a); int n; n = a <= \"b\"; endtask always @(posedge clk) t(\"ab\");", 211, "ordering")]
    [InlineData("string a = \"x\"; always @(posedge clk) if ({a, a} == \"xx\") $finish;", 211, "joining")]
    [InlineData("integer f; initial f = $fopen(\"log\");", 211, "$fopen")]
    [InlineData("logic [7:0] m [4]; always @(posedge clk) $readmemh(\"a\", m);", 211, "outside an initial block")]
    [InlineData("int n; always @(posedge clk) if ($value$plusargs(\"n=%d\", n)) $finish;", 211, "outside an initial block")]
    [InlineData("parameter F = \"%d\"; always @(posedge clk) $display(F, cycle);", 211, "format in a parameter")]
    [InlineData("localparam string F = \"%d\"; always @(posedge clk) $display(F, cycle);", 211, "format in a parameter")]
    [InlineData("localparam string F = \"f%0d\"; string s; initial s = $sformatf(F, 3);", 211, "not a literal")]
    [InlineData("string f = \"f%0d\", s; initial $sformat(s, f, 3);", 211, "not a literal")]
    [InlineData("int h [4], n; always @(posedge clk) n = h[$urandom_range(3)]++;", 211, "side effect")]
    [InlineData("int n; always @* n = cycle + $urandom;", 211, "combinational")]
    [InlineData("initial for (int i = 0; i < 2; i++) begin int twice = 2 * i; end", 211, "declare it automatic")]
    [InlineData("int a; initial a[a] <= 1;", 211, "its own index")]
    [InlineData("assert property (@(posedge clk) cycle[0] |-> ##[1:3] cycle[1]);", 211, "##")]
    [InlineData("assert property (@(posedge clk) cycle[0][*2] |-> cycle[1]);", 211, "[*")]
    [InlineData("logic q; always @(posedge clk or negedge cycle[0]) q <= clk && $past(cycle[1]);", 211, "clock is unclear")]
    [InlineData("if (0) default disable iff (1);", 211, "begin and end")]
    [InlineData("logic q; always @(posedge clk) force q = 1;", 212, "support")]
    [InlineData("always @(posedge clk) $my_pli(cycle);", 212, "$my_pli")]
    [InlineData("always @(posedge clk) $display(\"%d %d\", cycle);", 213, "no argument")]
    [InlineData("always @(posedge clk) $display(\"%0.2f\", cycle);", 212, "not supported")]
    [InlineData("always @(posedge clk) $display(\"%v\", clk);", 213, "%v")]
    [InlineData("wire w; assign (strong0, highz1) w = clk;", 211, "strength")]
    [InlineData("wand w = clk ? 1'b0 : 1'bz;", 211, "wired AND")]
    [InlineData("logic a [2]; always @(posedge clk) $display(clk inside {a});", 212, "construct")]
    [InlineData("logic q; always @(posedge clk) begin q = 1; q <= !q; end", 212, "blocking")]
    [InlineData("logic q; always @(posedge clk) begin q = 1; assert property (q); end", 211, "inside a process")]
    public void Refuses_with_the_users_line(string item, int code, string words)
    {
        var refusal = Refusal(Top(item), "--top", "top");
        Assert.Contains(words, refusal.ToString(), StringComparison.Ordinal);
        Assert.Equal((code, "top.sv:2"), (refusal.Code, refusal.Places[0].Span.ToString()));
    }

    [Fact]
    public void What_is_never_elaborated_is_never_refused() => Assert.Equal(Lines("1"), Run(
        "module bench; reg clk = 0; always #5 clk = !clk; top dut (clk); import \"DPI-C\" function void f(); endmodule\n"
        + Top($"if (0) begin : off initial #5 $finish; final $display(\"%f\", 1.0); end\n{PrintsOnce}"),
        "--top", "top", "-DVALUE=1").Output);

    [Theory]
    [InlineData("", 200, "no source files")]
    [InlineData("gone.sv", 201, "'gone.sv': there is no such file")]
    [InlineData("two.sv --top frist", 206, "did you mean 'first'")]
    [InlineData("two.sv", 207, "two.sv:2  second")]
    [InlineData("empty.sv", 207, "no module")]
    [InlineData("two.sv other.sv", 204, "'first' is defined twice")]
    [InlineData("two.sv --top first -GWIDHT=2", 208, "did you mean 'WIDTH'")]
    [InlineData("two.sv --top first -GLOCAL=2", 208, "no parameter 'LOCAL'")]
    [InlineData("two.sv --top first -GWIDTH=1);", 204, "not one expression")]
    [InlineData("two.sv net.json", 220, "net.json")]
    [InlineData("two.sv --top first --yosys ./no-yosys", 221, "no such program")]
    public void Refuses_a_wrong_description(string arguments, int code, string words)
    {
        Folder.Write("two.sv", "module first #(WIDTH = 1, localparam LOCAL = 2); endmodule\nmodule second; endmodule");
        Folder.Write("other.sv", "module first; endmodule");
        Folder.Write("empty.sv", "");
        Folder.Write("net.json", "{}");
        var spec = arguments.Length == 0 ? new DesignSpec() : Spec(["two.sv", .. arguments.Split(' ')[1..]]) with
        {
            Sources = [.. arguments.Split(' ').TakeWhile(argument => argument[0] != '-')],
        };
        var refusal = Assert.Throws<RefusalException>(() => Load(spec)).Diagnostics.Single();
        Assert.Contains(words, refusal.ToString(), StringComparison.Ordinal);
        Assert.Equal(code, refusal.Code);
    }

    [Fact]
    public void Patterns_and_casts_pass_through_the_rewrites_whole() => Assert.Equal(Lines("6"), Run(
        Top($"localparam int TABLE [2] = '{{default: 3}}; wire [3:0] sum = 4'(TABLE[0] + TABLE[1]); {PrintsOnce}"),
        "-DVALUE=sum").Output);

    [Fact]
    public void Libraries_supply_what_is_missing_and_are_part_of_the_key()
    {
        Folder.Write("lib/outer.vl", "module outer (output [7:0] y); inner u (y); endmodule");
        Folder.Write("lib/unused.vl", "this is not Verilog `at all");
        Folder.Write("cells.v", "module inner (output [7:0] y);\n`include \"value.vh\"\nendmodule module spare; endmodule module top; endmodule");
        string source = Top($"wire [7:0] y; outer u (y); {PrintsOnce}");
        string[] flags = ["-y", "lib", "+libext+.vl", "-v", "cells.v", "-DVALUE=y"];

        Folder.Write("value.vh", "assign y = 1;");
        Assert.Equal(Lines("1"), Run(source, flags).Output);
        Folder.Write("value.vh", "assign y = 2;");
        Assert.Equal(Lines("2"), Run(source, flags).Output);
    }

    [Theory]
    [InlineData("module top #(parameter int A = 1, B = 2, parameter [7:0] C = 3, parameter string S = \"x\") (input clk);")]
    [InlineData("module top (clk); input clk; parameter A = 1, B = (2); parameter [7:0] C = 3; parameter S = \"x\";")]
    public void Parameters_of_the_top_are_set(string header) => Assert.Equal(
        Lines("1 -5 255 a; b"),
        Run(header + " always @(posedge clk) begin $display(\"%0d %0d %0d %s\", A, B, C, S); $finish; end endmodule", "-GB=-5", "-GC='hfff", "-GS=\"a; b\"").Output);

    [Fact]
    public void A_large_number_for_a_parameter_keeps_its_value()
    {
        string source = Top("""
            parameter [63:0] BASE = 0;
            parameter WIDE = 0;
            parameter longint UP = 0, DOWN = 0;
            initial $display("%h %b %0d %0d", BASE, WIDE < 0, UP, DOWN);
            """);
        var outcome = Run(source, "-GBASE=0x80000000", "-GWIDE=0x8000000000000000", "-GUP=5000000000", "-GDOWN=-3_000_000_000");
        Assert.Equal(Lines("0000000080000000 0 5000000000 -3000000000"), outcome.Output);
        Assert.Empty(Reporter.Diagnostics);
    }

    [Fact]
    public void Odd_paths_and_encodings_load_and_are_named_as_given()
    {
        Folder.Write("mes données/en-tête.vh", "`define VALUE 7");
        const string Path = "mes données/top; \"1\".sv";
        File.WriteAllText(Folder[Path], "`include \"en-tête.vh\" /* é */\r\n" + Top(PrintsOnce), Encoding.Latin1);
        var netlist = Load(Spec(Path));
        Assert.Equal(Lines("7"), Outcome.Of(netlist).Output);
        Assert.Equal($"{Path}:3", netlist.Effects[0].Origin.Span.ToString());
        Assert.Equal(["clk", "cycle"], netlist.Signals.Select(signal => signal.Name).Order());
    }

    [Fact]
    public void Hierarchical_references_pass_through_modules_with_inout_ports() => AssertAgreesWithIcarus("""
        module pad (inout wire [3:0] pin, input drive, input [3:0] value);
          assign pin = drive ? value : 4'bz;
          wire [3:0] seen = pin;
        endmodule
        module chip (pins, phase);
          inout [3:0] pins;
          input [1:0] phase;
          pad a (pins, phase == 0, 4'h3);
          pad b (.pin({pins[1:0], pins[3:2]}), .drive(phase == 1), .value(4'h1));
        endmodule

        """ + Top("""
        wire [3:0] bus = cycle[1] ? cycle[3:0] : 4'bz;
        chip u (bus, cycle[1:0]);
        always @(posedge clk) begin
          $display("%h %h %h", bus, u.a.seen, u.b.seen);
          if (cycle == 7) $finish(0);
        end
        """));

    [Fact]
    public void A_host_module_becomes_ports()
    {
        Folder.Write("top.sv", "module model (input [7:0] question, output [7:0] answer); endmodule\n" + Top("wire [7:0] answer; model u (cycle, answer);"));
        var netlist = Load(Spec("top.sv") with { HostModules = ["model"] });
        Assert.Equal(("u.answer", "u.question"), (netlist.Inputs.Single().Name, netlist.Outputs.Single().Name));
    }

    [Fact]
    public void A_Yosys_netlist_prints_and_checks_in_its_own_formats()
    {
        Folder.Write("a.sv", Top("always @(posedge clk) begin $display(\"{%d} %h %0d %c\", cycle, cycle, -$signed(cycle), cycle + 8'd65); assert (cycle < 2); end"));
        Assert.True(new EmbeddedYosys(ContentCache.ForUser(), Reporter).Run(Folder.Path, ["read_verilog -sv a.sv", "proc", "write_json a.json"], default).Succeeded);
        var outcome = Outcome.Of(Load(Spec("a.json")));
        Assert.Equal(Lines("{  0} 00 0 A", "{  1} 01 -1 B", "{  2} 02 -2 C"), outcome.Output);
        Assert.Equal(["Fail a.sv:2  @2: assertion failed"], outcome.Messages);
    }

    [Fact]
    public void A_renamed_Yosys_netlist_prints_in_order_and_only_on_change()
    {
        Folder.Write("a.sv", Top("""
            integer i;
            always @(posedge clk) if (cycle == 0) for (i = 0; i < 2; i = i + 1) begin
              $write("a%0d ", i);
              $write("b%0d ", i);
            end
            always @* $write("%0d ", cycle[7:1]);
            """));
        string[] commands = ["read_verilog -sv a.sv", "proc", "rename -enumerate", "write_json a.json"];
        Assert.True(new EmbeddedYosys(ContentCache.ForUser(), Reporter).Run(Folder.Path, commands, default).Succeeded);
        Assert.Equal("0 a0 b0 a1 b1 1 ", Outcome.Of(Load(Spec("a.json")), 4).Output);
        Assert.Equal(215, Reporter.Diagnostics.Single().Code);
    }

    [Fact]
    public void A_damaged_entry_is_made_again()
    {
        Folder.Write("a.json", """{"modules": {"top": {"ports": {"a": {"direction": "input", "bits": [2]}}}}}""");
        var cache = new ContentCache(Folder["cache"]);
        DesignLoader.Load(Spec("a.json"), cache, Reporter);
        string entry = Directory.GetFiles(Folder["cache/netlists"]).Single();
        byte[] whole = File.ReadAllBytes(entry);
        File.WriteAllBytes(entry, whole[..^3]);

        Assert.Equal("a", DesignLoader.Load(Spec("a.json"), cache, Reporter).Inputs.Single().Name);
        Assert.Equal(whole, File.ReadAllBytes(entry));
    }

    [Fact]
    public void A_native_Yosys_is_run_in_place_of_the_embedded_one()
    {
        var failure = Assert.Throws<InfrastructureException>(() => Load(Top(""), "--yosys", Script("echo \"out of cheese: $*\" >&2; exit 1")));
        Assert.Equal(222, failure.Diagnostics[0].Code);
        Assert.Contains("out of cheese: -q -p read_slang", failure.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("4 GiB", failure.Diagnostics[0].ToString(), StringComparison.Ordinal);

        string withoutSlang = Script("""[ "$1" = -m ] && echo "ERROR: Can't load module" >&2 || echo "ERROR: No such command: read_slang" >&2; exit 1""");
        Assert.Equal(221, Refusal(Top(""), "--yosys", withoutSlang).Code);
    }

    [Fact]
    public void A_Yosys_that_runs_out_of_memory_runs_once_and_the_arrays_that_became_registers_are_named()
    {
        string source = Top("""
            logic [7:0] rows [4], copied [4], copy [4], settled [4], reread [4];
            always @(posedge clk) rows[cycle] <= copy[$size(rows) - 1];
            always @(posedge clk) copy <= copied;
            always @* settled[0] = cycle;
            always @(posedge clk) begin reread[cycle] = 1; $display(reread[0]); end
            """);
        string yosys = Script($"echo run >> '{Folder["runs"]}'; echo std::bad_alloc >&2; exit 1");
        var failure = Assert.Throws<InfrastructureException>(() => Load(source, "--yosys", yosys)).Diagnostics[0];
        Assert.Single(File.ReadAllLines(Folder["runs"]));
        Assert.Equal(
            [(4, "copy"), (4, "copied"), (5, "settled"), (6, "reread")],
            failure.Places.Select(place => (place.Span.Line, place.Note.Split('\'')[1])));
    }

    [Fact]
    public void An_expression_too_deep_for_the_embedded_Yosys_is_explained()
    {
        string sum = string.Join(" + ", Enumerable.Repeat("cycle", 50_000));
        var failure = Assert.Throws<InfrastructureException>(() => Load(Top($"wire [7:0] sum = {sum};")));
        Assert.Contains("nests too deep", failure.Diagnostics[0].ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Yosys_stops_when_cancelled()
    {
        var yosys = new EmbeddedYosys(ContentCache.ForUser(), Reporter);
        Folder.Write("a.v", "module a; integer i; initial for (i = 0; i >= 0; i = i ^ 1) ; endmodule");
        using var cancellation = new CancellationTokenSource();
        var run = Task.Run(() => yosys.Run(Folder.Path, ["write_json started.json", "read_verilog a.v"], cancellation.Token));
        while (!run.IsCompleted && !File.Exists(Folder["started.json"]))
        {
            await Task.Delay(10);
        }

        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run);
    }

    private string Script(string commands)
    {
        string path = Folder.Write($"yosys-{commands.Length}", $"#!/bin/sh\n{commands}\n");
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }

        return path;
    }
}
