using System.Text;
using Emu.Frontend.Startup;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.State;
using Emu.Netlists.Storage;

namespace Emu.Frontend.Tests.Loading;

public sealed class StartupTests : LoadingTest
{
    private static readonly string Loader = Top("""
        logic [11:0] rom [4:7];
        string file = "a.hex";
        initial begin
          if ($value$plusargs("firmware=%s", file)) $display("loading %s", file);
          $readmemh(file, rom);
        end
        always @(posedge clk) if (cycle < 4) $write("%h ", rom[cycle + 4]); else $finish;
        """);

    [Fact]
    public void An_image_that_an_earlier_run_loaded_serves_only_the_runs_that_would_read_it_alike()
    {
        Folder.Write("top.sv", Top("""
            logic [7:0] rom [0:3];
            int first = 0, mark = 0;
            initial begin
              if ($value$plusargs("first=%d", first) && $value$plusargs("mark=%d", mark)) rom[3] = mark[7:0];
              $readmemh("a.hex", rom, first);
            end
            always @(posedge clk) if (cycle < 4) $write("%h", rom[cycle]); else $finish;
            """));
        Folder.Write("a.hex", "11 22");
        var elaboration = DesignLoader.Build(Spec("top.sv"), ContentCache.ForUser(), Reporter, default);
        var (fresh, again) = (Bind(), Bind());

        Assert.Same(fresh.Memories[0].Contents, again.Memories[0].Contents);
        Assert.Equal(NetlistWriter.ToBytes(fresh), NetlistWriter.ToBytes(again));
        Assert.Equal("11220000", Outcome.Of(again).Output);
        Assert.Equal("11220007", Outcome.Of(Bind("+first=0", "+mark=7")).Output);
        Assert.Equal("00112200", Outcome.Of(Bind("+first=1")).Output);
        Folder.Write("a.hex", "33 44");
        Assert.Equal("00334400", Outcome.Of(Bind("+first=1")).Output);

        Netlist Bind(params string[] plusargs) => DesignLoader.Bind(elaboration, Spec(["top.sv", .. plusargs]), Reporter, default);
    }

    [Fact]
    public void Control_flow_agrees_with_Icarus() => AssertAgreesWithIcarus(Top("""
        logic [15:0] squares [0:15], grid [2][3];
        logic [7:0] ones, lfsr;
        logic [99:0] wide;
        integer i, total;
        function [15:0] square(input [7:0] x); square = x * x; endfunction
        task fill(input [7:0] from, input [7:0] to);
          for (i = from; i < to; i = i + 1) squares[i] = square(i);
        endtask
        always @* begin
          ones = 0;
          for (i = 0; i < 8; i = i + 1) ones = ones + cycle[i];
        end
        initial begin : setup
          integer n;
          reg [3:0] a, b;
          fill(0, 16);
          {a, b} = 8'h12;
          {a, b} = {b, a};
          total = 0;
          wide = 0;
          wide[70:50] = ~0;
          n = 0;
          while (n < 5) begin
            case (n)
              0, 1: total += 10;
              3: begin total = total * 2; $display("%m doubles"); end
              default total--;
            endcase
            n++;
          end
          do n = n - 2; while (n > 0);
          for (int row = 0; row < 2; row++) for (int column = 2; column >= 0; column--) grid[row][column] = row * 16 + column;
          squares[3][15:8] = 8'hab;
          lfsr = total;
          $display(a, b, n, total,, "%h", wide);
        end
        always @(posedge clk) begin
          lfsr <= lfsr * 5 + 1;
          if (cycle > 0) $display("%h %h %0d %0d", squares[cycle], grid[cycle[0]][cycle % 3], ones, lfsr);
          if (cycle == 6) $finish(0);
        end
        """));

    [Fact]
    public void Non_blocking_assignments_wait_for_the_end_as_in_Icarus() => AssertAgreesWithIcarus(Top("""
        integer a = 0, b, c, count = 0, x = 1, y = 2, i;
        reg [7:0] bits = 0, rows [0:3], wiped [0:3];
        initial begin
          if (1) a <= 1;
          b = a;
          rows[0] = 7;
          rows[0] <= 8;
          rows[0][7:4] <= 1;
          c = rows[0];
          for (i = 0; i < 4; i = i + 1) begin count <= count + 1; bits[2 * i] <= 1; end
          bits[7] = 1;
          x <= y;
          y <= x;
          for (i = 0; i < 4; i = i + 1) wiped[i] <= 0;
          wiped[0] = 9;
        end
        always @(posedge clk) begin $display(a, b, c, count, x, y, " %h %h %h", bits, rows[cycle], wiped[cycle]); $finish(0); end
        """));

    [Fact]
    public void Rows_that_are_assigned_in_a_concatenation_stay_a_memory_and_agree_with_Icarus()
    {
        string design = Top("""
            reg [7:0] rows [0:7];
            reg [3:0] flags = 0;
            integer i;
            initial begin
              for (i = 0; i < 8; i = i + 1) rows[i] = i;
              {rows[3], {flags[2:1], rows[0]}} = 18'h2f1a5;
              {rows[1], rows[2]} = {rows[2], rows[1]};
              {rows[4], rows[5]} <= -8'sd2;
              rows[6] = rows[4];
            end
            always @(posedge clk) begin $display("%h %h", flags, rows[cycle]); if (cycle == 7) $finish(0); end
            """);

        AssertAgreesWithIcarus(design);
        Assert.Equal("rows", Assert.Single(Load(design).Memories).Name);
    }

    [Fact]
    public void Locals_live_as_long_as_they_are_declared_to() => Assert.Equal("1 1 11 1 |2 1 12 1 |13 14 ", Outcome.Of(Load(Top("""
        task automatic fresh; int n; for (int i = 0; i < 1; i++) n++; $write("%0d |", n); endtask
        initial begin
          for (int i = 0; i < 2; i++) begin
            static int kept = 0;
            automatic int n [2];
            kept++;
            n[1]++;
            $write("%0d %0d ", kept, n[1]);
            count;
            fresh;
          end
          count;
        end
        initial count;
        task count; int calls = 10; for (int i = 0; i < 1; i++) calls++; $write("%0d ", calls); endtask
        """)), 1).Output);

    [Fact]
    public void Foreach_break_and_continue_keep_their_order() => Assert.Equal("3 1 |00 01 10 11 |7 7", Run(Top("""
        int down [3:0], grid [2][2];
        initial begin
          foreach (down[i]) begin
            if (i == 2) continue;
            if (i == 0) break;
            $write("%0d ", i);
          end
          $write("|");
          foreach (grid[y, x]) $write("%0d%0d ", y, x);
          foreach (down[i]) down[i] = 7;
          $write("|%0d %0d", down[0], down[3]);
          $finish;
        end
        always @(posedge clk) $write("never");
        """)).Output);

    [Fact]
    public void Plain_blocks_come_first_and_no_finish_at_launch_hides_them()
    {
        var outcome = Run("module child #(BAD = 0); initial if (BAD) $error(\"bad\"); else $display(\"child\"); endmodule\n" + Top("""
            child u ();
            child #(1) v ();
            initial begin for (int i = 0; i < 1; i++) $display("top"); $finish; end
            """));
        Assert.Equal((Lines("child"), EffectKind.Fail), (outcome.Output, outcome.Ending));
    }

    [Fact]
    public void Plusargs_agree_with_Icarus() => AssertAgreesWithIcarus(
        Top("""
            integer count = 3, absent = 4, skipped = 5;
            reg [71:0] big;
            reg [63:0] label;
            reg [3:0] bits, octal;
            reg [8*20:1] name;
            wire loud = $test$plusargs("verb");
            reg chatty = $test$plusargs("verb");
            localparam BITS = $bits(chatty);
            function integer doubled(input integer n); doubled = chatty ? 2 * n : n; endfunction
            integer level = chatty ? 2 : 0, next = level + 1, twice = doubled(4);
            wire echo = chatty;
            initial begin
              if (!$value$plusargs("count=%d", count) || $value$plusargs("count=%d", skipped)) $display("odd");
              if ($value$plusargs("absent=%d", absent) && $test$plusargs("verbose")) $display("odder");
              if ($value$plusargs("big=%h", big) && $value$plusargs("label=%s", label)) $display("both");
              if ($value$plusargs("bits=%b", bits)) if ($value$plusargs("octal=%o", octal)) $sformat(name, "f%0d.hex", octal);
            end
            always @(posedge clk) begin
              $display(count, absent, skipped,, "%h [%s] %b [%0s]", big, label, bits, name, loud);
              $display(level, next, twice, echo);
              if ($test$plusargs("quiet")) $display("quiet");
              $finish(0);
            end
            """),
        "+count=-12", "+count=9", "+verbose", "+big=abcdef0123456789ab", "+label=north", "+bits=101", "+octal=17");

    [Fact]
    public void Images_agree_with_Icarus()
    {
        Folder.Write("a.hex", "// head\n@2 1_0 aB/* x */c\n@6 ff");
        Folder.Write("b.bin", "01 10\n11");
        Folder.Write("wide1.hex", "123456789abcdef012 ffffffffffffffffff");
        AssertAgreesWithIcarus("module store #(parameter ID = 0) (); reg [7:0] words [0:7]; integer i; initial for (i = 0; i < 8; i = i + 1) words[i] = ID; endmodule\n" + Top("""
            localparam STEM = "wide";
            reg [1:0] up [0:7], down [0:7];
            reg [70:0] wide [0:1];
            store #(9) u ();
            initial begin
              for (int i = 0; i < 8; i++) {up[i], down[i]} = 0;
              $readmemh("a.hex", u.words);
              $readmemb("b.bin", up, 3, 5);
              $readmemb("b.bin", down, 6, 4);
              $readmemh({STEM, "1", ".hex"}, wide);
            end
            always @(posedge clk) begin
              $display("%h %b %b %h", u.words[cycle], up[cycle], down[cycle], wide[cycle[0]]);
              if (cycle == 7) $finish(0);
            end
            """));
    }

    [Fact]
    public void Images_plusargs_and_seeds_change_only_first_values()
    {
        Folder.Write("a.hex", "1 2 3 4");
        File.WriteAllText(Folder["naïve name.hex"], "// é\r\n@5 abc\r\n", Encoding.Unicode);
        var plain = Load(Loader);
        Reporter.Activities.Clear();
        var other = Load(Loader, "+firmware=naïve name.hex", "--init", "ones", "--seed", "5");

        Assert.Empty(Reporter.Activities);
        Assert.Equal("001 002 003 004 ", Outcome.Of(plain).Output);
        Assert.Equal("loading naÃ¯ve name.hex\nfff abc fff fff ", Outcome.Of(other).Output);
        Assert.Equal(LogicOf(plain), LogicOf(other));

        static byte[] LogicOf(Netlist netlist) => NetlistWriter.ToBytes(netlist with
        {
            Registers = [.. netlist.Registers.Select(register => register with { Initial = 0 })],
            Memories = [.. netlist.Memories.Select(memory => memory with { Contents = MemoryImage.Empty })],
            Effects = [.. netlist.Effects.Select(effect => effect with { Format = [] })],
        });
    }

    [Fact]
    public void Strings_name_images_in_any_folder()
    {
        Folder.Write("images/rom/3.hex", "5a");
        Folder.Write("top.sv", Top("""
            parameter string DIR = "rom";
            logic [7:0] rom [1];
            task automatic load(string stem);
              string path = {DIR, "/", stem};
              $readmemh({path, ".hex"}, rom);
              $display(path, " in %s", DIR);
            endtask
            initial load($sformatf("%0d", 3));
            always @(posedge clk) $display("%h", rom[0]);
            """));
        Assert.Equal(Lines("rom/3 in rom", "5a"), Outcome.Of(Load(Spec("top.sv") with { ImageDirectories = ["images"] }), 1).Output);
    }

    [Fact]
    public void A_vector_may_share_its_name_with_a_string() => Assert.Equal(Lines("a  4608 1200 0", "x! x! 3400 b"), Outcome.Of(Load("""
        package p; localparam ONE = 1; task say(string s); $write(s, " "); endtask endpackage
        module child; string s = "x", data; initial data = {s, "!"}; endmodule

        """ + Top("""
        import p::*;
        child u ();
        logic [15:0] s;
        struct packed { logic [15:0] data; } packet;
        string names [2];
        task show(string s); $write(s, " "); endtask
        initial begin s = 16'h1200; packet.data = 16'h3400; names[1] = "b"; end
        always @(posedge clk) begin
          say("a");
          $display(s, " %h %b", s, s[0]);
          show(u.data);
          $display(u.data, " %h ", packet.data, names[1]);
        end
        """)), 1).Output);

    [Theory]
    [InlineData(null, 216, "cannot find the memory image 'a.hex'")]
    [InlineData("1\n2g", 217, "'2g' is not a hexadecimal number\n  a.hex:2")]
    [InlineData("1 2 3 4\n5", 217, "would go to address 8")]
    [InlineData("@0 1", 217, "would go to address 0")]
    [InlineData("1234", 217, "wider than the memory's 12 bits")]
    [InlineData("/* 1", 217, "never closed")]
    public void A_bad_image_is_refused(string? image, int code, string words)
    {
        Folder.Write(image is null ? "other.hex" : "a.hex", image ?? "");
        var refusal = Refusal(Loader);
        Assert.Equal((code, "top.sv:6"), (refusal.Code, refusal.Places[^1].Span.ToString()));
        Assert.Contains(words, refusal.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void An_empty_image_is_warned_of()
    {
        Folder.Write("a.hex", "\n");
        Load(Loader);
        Assert.Equal(223, Reporter.Diagnostics.Single().Code);
    }

    [Fact]
    public void A_plusarg_that_is_no_number_is_refused() =>
        Assert.Equal(218, Refusal(Top("int n; initial void'($value$plusargs(\"n=%d\", n));"), "+n=12x").Code);

    [Fact]
    public void What_cannot_be_run_is_refused_only_if_it_is_reached()
    {
        string source = Top("""
            integer log = 0;
            initial if ($test$plusargs("log")) log = $fopen("log.txt", "w");
            initial if ($test$plusargs("die")) $fatal(1, "asked to");
            always @(posedge clk) begin $fdisplay(log, "x"); $finish; end
            """);
        Assert.Equal(EffectKind.Finish, Run(source).Ending);
        Assert.Equal(["Fail top.sv:4  @0: asked to"], Run(source, "+die").Messages);
        Assert.Equal(211, Refusal(source, "+log").Code);
    }

    [Fact]
    public void A_huge_memory_is_neither_unrolled_nor_materialised()
    {
        Folder.Write("a.hex", "@3ffffff 77");
        var netlist = Load(Top("""
            localparam WORDS = 1 << 26;
            reg [31:0] memory [0:WORDS - 1];
            integer i;
            initial begin
              memory[5] = 1;
              for (i = 0; i < WORDS; i = i + 1) memory[i] = 32'h0;
              $readmemh("a.hex", memory);
            end
            always @(posedge clk) begin
              memory[cycle] <= cycle;
              $display("%0h %0h", memory[i - 1 - cycle], i);
            end
            """));
        var segment = Assert.Single(netlist.Memories.Single().Contents.Segments);
        Assert.Equal((0x3FFFFFF, 1), (segment.Address, segment.Words.Length));
        Assert.Equal(Lines("77 4000000"), Outcome.Of(netlist, 1).Output);
    }

    [Theory]
    [InlineData("bit [31:0] memory [1 << 24];")]
    [InlineData("int memory [1 << 24];")]
    [InlineData("logic [31:0] memory [1 << 24] = '{default: '0};")]
    public void A_huge_memory_may_start_as_zeros_and_be_written_with_blocking(string declaration)
    {
        var netlist = Load(Top($$"""
            {{declaration}}
            always @(posedge clk) begin
              $write("%0d ", memory[$size(memory) - 1 - cycle[0]]);
              memory[$high(memory) - cycle[0]] = cycle + 1;
            end
            """));
        Assert.Empty(netlist.Memories.Single().Contents.Segments);
        Assert.Equal("0 0 1 2 ", Outcome.Of(netlist, 4).Output);
    }

    [Fact]
    public void An_array_that_starts_as_zeros_keeps_what_its_parent_writes() => Assert.Equal("5 0 0 ", Outcome.Of(Load(
        """
        module ram (input clk, input [1:0] row);
          bit [7:0] words [4];
          bit [7:0] flops [2];
          always @(posedge clk) begin $write("%0d %0d %0d ", words[row], words[row + 1], flops[1]); flops[row[0]] = 1; words[row] <= flops[0]; end
        endmodule

        """ + Top("ram u (clk, cycle[1:0]); initial u.words[0] = 5;"),
        "--init",
        "ones"), 1).Output);

    [Fact]
    public void A_blocking_write_that_is_read_again_stays_blocking() => AssertAgreesWithIcarus(Top("""
        int tally [4], ring [4];
        always @(posedge clk) begin
          tally[cycle[1:0]] = cycle + 1;
          for (int i = 0; i < 3; i++) ring[i + 1] = ring[i] + cycle;
          $display("%0d", tally[cycle[1:0]]);
          if (cycle == 5) $finish(0);
        end
        always @(negedge clk) if (cycle > 0 && cycle < 5) $display("%0d", ring[3]);
        """));

    [Fact]
    public void An_endless_loop_is_refused()
    {
        var design = Load(Top(""));
        var skip = new Step(new Instruction(Operation.Jump, new SourceSpan("a.v", 2), Target: 1));
        var loop = new Step(new Instruction(Operation.Jump, new SourceSpan("a.v", 3)));
        var program = new StartupProgram(design, [[skip, loop]]);
        var refusal = Assert.Throws<RefusalException>(() => StartupMachine.Run(program, new(design, [], [], 0), new DesignSpec(), Reporter, default, mostRounds: 100));
        Assert.Equal((219, "a.v:3"), (refusal.Diagnostics[0].Code, refusal.Diagnostics[0].Places[0].Span.ToString()));
    }

    [Fact]
    public void An_endless_loop_that_prints_is_refused_before_it_fills_the_memory()
    {
        var refusal = Refusal(Top("initial for (logic [3:0] i = 0; i < 16; i++)\n$display(\"%9999d\", i);"));
        Assert.Equal((219, "top.sv:3"), (refusal.Code, refusal.Places[0].Span.ToString()));
    }

    [Fact]
    public void Init_touches_only_what_the_design_leaves_open()
    {
        const string Items = """
            logic [7:0] open, given = 8'h12, half, loaded, rows [3];
            int two_state;
            initial half[3:0] = 5;
            initial for (int i = 0; i < 1; i++) {loaded, rows[i]} = 0;
            always @(posedge clk) begin
              {open, given, half, loaded, two_state, rows[cycle]} <= 0;
              $display("%h %h %h %h %0d %h %h %h", open, given, half, loaded, two_state, rows[0], rows[1], rows[2]);
              $finish;
            end
            """;
        Assert.Equal(Lines("00 12 05 00 0 00 00 00"), Run(Top(Items)).Output);
        Assert.Equal(Lines("ff 12 f5 00 0 00 ff ff"), Run(Top(Items), "--init", "ones").Output);

        string random = Run(Top(Items), "--init", "random:1").Output;
        Assert.Matches("^.. 12 .5 00 0 00 .. ..$", random);
        Assert.NotEqual(random, Run(Top(Items), "--init", "random:2").Output);
        Assert.Equal(random, Run(Top("logic [7:0] added; always @(posedge clk) added <= cycle;\n" + Items), "--init", "random:1").Output);
    }

    [Fact]
    public void Random_first_values_follow_the_seed()
    {
        string source = Top("int a = $urandom, b = 1, c = $urandom; always @(posedge clk) begin $display(a, b, c); $finish; end");
        string[] values = Run(source, "--seed", "1").Output.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        Assert.NotEqual(values, Run(source, "--seed", "2").Output.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.DoesNotContain("0", values);
    }
}
