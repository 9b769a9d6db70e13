namespace Emu.Farm.Tests;

public sealed class VerdictTests : IDisposable
{
    private readonly Yard yard = new();

    public void Dispose() => yard.Dispose();

    [Theory]
    [InlineData("--engine", "interp")]
    [InlineData("--engine", "native", "--lanes", "off")]
    [InlineData("--engine", "native", "--lanes", "on", "--jobs", "1")]
    [InlineData("--partitions", "2")]
    public void Each_log_is_what_its_seed_prints(params string[] flags)
    {
        yard.WriteSuite("name: a, seeds: 1..40, cycles: 1000");

        yard.Regress(flags).Expect(0);

        Assert.All(Enumerable.Range(1, 40), seed => Assert.Equal(Yard.OutputOf(seed), yard.Read($"a.{seed}.log")));
        Assert.Equal(Enumerable.Range(4, 40), yard.Results.Select(test => test.GetProperty("cycles").GetInt32()));
    }

    [Theory]
    [InlineData("")]
    [InlineData(", cut: u_counter")]
    public void Each_way_to_pass_and_to_fail_gets_its_verdict(string cut)
    {
        yard.Folder.Write("right.1.txt", Yard.OutputOf(1).ReplaceLineEndings("\r\n"));
        yard.Folder.Write("wrong.txt", Yard.OutputOf(2));
        (string Keys, string Verdict, string Message)[] tests =
        [
            ("cycles: 4", "passed", ""),
            ("cycles: 3", "failed", "within the limit of 3 cycles"),
            ("cycles: 3, at_limit: pass", "passed", ""),
            ("cycles: 0, at_limit: pass", "passed", ""),
            ("cycles: 3, pass_pattern: '^count 2'", "passed", ""),
            ("cycles: 3, pass_pattern: '^count 2', at_limit: fail", "failed", "within the limit"),
            ("pass_pattern: [count, PASS]", "failed", "no line of the output matches 'PASS'"),
            ("fail_pattern: 'sum [23]'", "failed", "line 3 of the output matches"),
            ("golden: 'right.{seed}.txt'", "passed", ""),
            ("golden: wrong.txt", "failed", "line 2 of the output is 'count 1 sum 1', and that of wrong.txt is 'count 1 sum 2'"),
            ("golden: 'none.{seed}.txt'", "refused", "cannot find the golden file"),
            ("plusargs: [fatal=2]", "failed", $"gave up with seed 1 (top.sv:{Yard.FatalLine}, in top, at cycle 2)"),
            ("plusargs: [fatal=2], expect_failure: true", "expected_failure", "gave up"),
            ("plusargs: [fatal=2], expect_failure: gave up", "expected_failure", "gave up"),
            ("plusargs: [fatal=2], expect_failure: overflow", "failed", "gave up"),
            ("expect_failure: true", "failed", "the suite expects it to fail"),
            ("plusargs: [extra=-2, every=1000000000], timeout: 30ms, failure_waves: 0", "failed", "time limit"),
            ("plusargs: [extra=many]", "refused", "extra=many"),
        ];
        yard.WriteSuite([.. tests.Select((test, index) => $"name: t{index:D2}, {test.Keys}{cut}")]);

        yard.Regress().Expect(2);

        Assert.Equal(tests.Select((test, index) => $"t{index:D2}.1 {test.Verdict}"), yard.Verdicts);
        Assert.All(tests.Zip(yard.Results).Where(pair => pair.First.Message != ""), pair =>
            Assert.Contains(pair.First.Message, pair.Second.GetProperty("message").GetString()));
    }

    [Fact]
    public void A_design_that_cannot_end_passes_at_its_limit_and_its_random_numbers_follow_the_seed()
    {
        yard.Folder.Write("top.sv", """module top (input logic clk); always @(posedge clk) $display("%0d", $urandom); endmodule""");
        yard.WriteSuite("name: free, seeds: 1..2, cycles: 3", "name: fixed, seeds: 1..2, cycles: 3, seed: 2");

        yard.Regress().Expect(0);

        string second = yard.Emu("run", "top.sv", "--cycles", "3", "--seed", "2", "--engine", "interp").Expect(0).Output;
        Assert.NotEqual(second, yard.Read("free.1.log"));
        Assert.All(new[] { "free.2.log", "fixed.1.log", "fixed.2.log" }, log => Assert.Equal(second, yard.Read(log)));
    }

    [Fact]
    public void Flags_override_the_matrix_which_overrides_the_test_and_the_defaults()
    {
        yard.Folder.Write("top.yaml", "sources: top.sv\nengine: jit\nplusargs: { extra: 0, every: 7 }");
        yard.Folder.Write("suite.yaml", """
            design: top.yaml
            defaults: { plusargs: { extra: 4, every: 2 } }
            tests:
              - { name: a }
              - { name: b, plusargs: { extra: 6 } }
              - { name: c, plusargs: { extra: 6 }, matrix: { plusargs: { extra: [8] }, parameters: { STRIDE: [1, 3] } } }
            """);

        yard.Regress().Expect(0);
        Assert.Equal(Yard.OutputOf(1, extra: 4, every: 2), yard.Read("a.1.log"));
        Assert.Equal(Yard.OutputOf(1, extra: 6, every: 2), yard.Read("b.1.log"));
        Assert.Equal(Yard.OutputOf(1, extra: 8, every: 2), yard.Read("c-extra=8-STRIDE=1.1.log"));
        Assert.Equal(Yard.OutputOf(3, extra: 6, every: 2), yard.Read("c-extra=8-STRIDE=3.1.log"));

        yard.Regress("+extra=1").Expect(0);
        Assert.Equal(Yard.OutputOf(1, extra: 1, every: 2), yard.Read("c-extra=8-STRIDE=1.1.log"));
    }

    [Fact]
    public void Each_program_is_loaded_and_a_bad_one_stops_no_other()
    {
        yard.Folder.Write("five.hex", "05");
        yard.Folder.Write("nine.hex", "09");
        yard.Folder.Write("wrong.hex", "not hex");
        yard.WriteSuite("name: p, programs: '*.hex'", "name: q, programs: five.hex, load: 'rom={program}'");

        yard.Regress().Expect(2);

        Assert.Equal(["p-five.1 passed", "p-nine.1 passed", "p-wrong.1 refused", "q-five.1 passed"], yard.Verdicts);
        Assert.Empty(yard.Read("p-wrong.1.log"));
        Assert.Contains("count 1 sum 6\n", yard.Read("p-five.1.log"));
        Assert.Contains("count 1 sum 10\n", yard.Read("p-nine.1.log"));
        Assert.Equal(yard.Read("p-five.1.log"), yard.Read("q-five.1.log"));
    }

    /// <summary>The boot has seed 0, and writes row 3. The test brings its own seed and row 0.</summary>
    [Theory]
    [InlineData("start: 2")]
    [InlineData("start: 2, cut: u_counter")]
    [InlineData("start: boot.snap")]
    public void Tests_go_on_from_a_common_start_with_their_own_seeds_and_programs(string start)
    {
        yard.Folder.Write("five.hex", "05");
        yard.Emu("run", "top.sv", "--engine", "interp", "--cycles", "2", "--save", "boot.snap").Expect(0);
        yard.WriteSuite($"name: a, seeds: 3, programs: five.hex, plusargs: [fatal=5], {start}");

        yard.Regress().Expect(1);

        Assert.Equal("count 2 sum 0\ncount 3 sum 3\ncount 4 sum 106\ncount 5 sum 114\n", yard.Read("a-five.3.log"));
        Assert.EndsWith("at cycle 5)", yard.Result("a-five.3").GetProperty("message").GetString());
        Assert.Equal("a-five.3.fst", yard.Result("a-five.3").GetProperty("waves").GetString());
    }

    [Theory]
    [InlineData("random")]
    [InlineData("ones")]
    public void State_that_began_uninitialised_keeps_what_the_boot_made_of_it(string init)
    {
        yard.Folder.Write("top.sv", """
            module top (input logic clk);
              logic [31:0] count, rows[2];
              logic booted = 0;
              always @(posedge clk) begin
                {booted, count, rows[booted]} <= {1'b1, booted ? count + 32'd1 : 32'd0, 32'd7};
                if (booted && count == 5) $display("%0d %0d", count, rows[0]);
              end
            endmodule
            """);
        yard.WriteSuite($"name: a, seeds: 1..2, init: {init}, start: 3, cycles: 10, at_limit: pass");

        yard.Regress().Expect(0);

        Assert.Equal(["5 7\n", "5 7\n"], [yard.Read("a.1.log"), yard.Read("a.2.log")]);
    }

    [Fact]
    public void A_start_that_the_design_never_reaches_is_refused()
    {
        yard.WriteSuite("name: a, start: 100");

        Assert.Contains("EMU1312", yard.Regress().Expect(2).Errors);
    }

    [Fact]
    public void File_lists_with_the_same_words_in_other_folders_are_other_designs()
    {
        yard.Folder.Write("good/files.f", "top.sv");
        yard.Folder.Write("bad/files.f", "top.sv");
        yard.Folder.Write("good/top.sv", "module top (input logic clk); always @(posedge clk) $finish; endmodule");
        yard.Folder.Write("bad/top.sv", "module top (input logic clk); always @(posedge clk) $fatal; endmodule");
        yard.Folder.Write("suite.yaml", """
            design: { top: top, engine: interp }
            tests:
              - { name: a, file_lists: [good/files.f] }
              - { name: b, file_lists: [bad/files.f], failure_waves: 0 }
            """);

        yard.Regress().Expect(1);

        Assert.Equal(["a.1 passed", "b.1 failed"], yard.Verdicts);
    }

    [Fact]
    public void A_limit_that_is_not_past_the_start_is_refused()
    {
        yard.WriteSuite([.. Enumerable.Range(1, 3).Select(limit => $"name: c{limit}, start: 2, cycles: {limit}, at_limit: pass")]);

        yard.Regress().Expect(2);

        Assert.Equal(["c1.1 refused", "c2.1 refused", "c3.1 passed"], yard.Verdicts);
        Assert.Contains("EMU1317", yard.Result("c1.1").GetProperty("message").GetString());
    }

    /// <summary>The boot's first byte ends at cycle 41, and its second is on the line at the start.</summary>
    [Fact]
    public void After_a_start_a_serial_input_goes_on_unless_the_test_has_its_own()
    {
        yard.Folder.Write("top.sv", "module top (input logic clk, rx, output logic tx); assign tx = rx; endmodule");
        yard.Folder.Write("boot.txt", "ab");
        yard.Folder.Write("long.txt", "xyz");
        yard.Folder.Write("alike.txt", "xy");
        yard.Folder.Write("suite.yaml", """
            design: { sources: [top.sv], engine: interp, uart_bit: 4, uart_rx: rx, uart_tx: tx, uart_start: 1, uart_input: boot.txt }
            defaults: { cycles: 400 }
            tests:
              - { name: same, start: 50 }
              - { name: long, start: 100, uart_input: long.txt }
              - { name: alike, start: 100, uart_input: alike.txt }
            """);

        yard.Regress().Expect(0);

        Assert.Equal(["b", "xyz", "xy"], [yard.Read("same.1.log"), yard.Read("long.1.log"), yard.Read("alike.1.log")]);
    }

    [Fact]
    public void After_a_start_a_replay_goes_on_unless_the_test_has_its_own()
    {
        const string Header = "$timescale 1 ns $end $var wire 4 d data $end $enddefinitions $end ";
        yard.Folder.Write("top.sv", """module top (input logic clk, input logic [3:0] data); always @(posedge clk) $write("%0d", data); endmodule""");
        yard.Folder.Write("boot.vcd", Header + "#0 b1 d #10 b10 d #50 b11 d");
        yard.Folder.Write("own.vcd", Header + "#0 b111 d #10 b1000 d #20 b1001 d");
        yard.Folder.Write("suite.yaml", """
            design: { sources: [top.sv], engine: interp, clock: [clk=10], replay: boot.vcd }
            defaults: { start: 4, cycles: 8 }
            tests: [{ name: same }, { name: own, replay: own.vcd }]
            """);

        yard.Regress().Expect(0);

        Assert.Equal(["2333", "7899"], [yard.Read("same.1.log"), yard.Read("own.1.log")]);
    }
}
