using Emu.Cli.Benchmarks;
using Emu.Testing;

namespace Emu.Cli.Tests.Benchmarks;

public sealed class ContestTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly RecordingReporter reporter = new();
    private readonly List<string> turns = [];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Contenders_take_turns_and_ratios_are_medians_of_rounds()
    {
        var ours = new Scripted("A", turns, [Lap(99), Lap(1), Lap(2), Lap(10)]);
        var theirs = new Scripted("B", turns, [Lap(99), Lap(3), Lap(8), Lap(5)]);

        var scores = new Contest([ours, theirs], Lap(1), reporter).Hold(rounds: 3);

        Assert.Equal("ABABABAB", string.Concat(turns));
        Assert.Equal(
            """
                                rate    cold start  cached start   peak memory
            A                 500 Hz        2.00 s        250 ms             -
            B                 200 Hz        2.00 s        250 ms             -
            ratio to B         3.00x         1.00x         1.00x             -
            """,
            Scoreboard.Format(scores!));
    }

    [Theory]
    [InlineData("a\nc\n", 1000, "line 2 of the output")]
    [InlineData("a\n", 1000, "(the end)")]
    [InlineData("a\nb\n", 1001, "the number of cycles")]
    public void A_run_that_differs_in_any_round_ends_the_contest(string output, long cycles, string mention)
    {
        var other = new Scripted("B", turns, [Lap(1), Lap(1), Lap(1, output) with { Cycles = cycles }]);

        Assert.Null(new Contest([other], Lap(1), reporter).Hold(rounds: 5));
        Assert.Equal("EMU0182", Assert.Single(reporter.Diagnostics).Id);
        Assert.Contains(mention, reporter.Diagnostics.Single().Message);
    }

    [Fact]
    public void Another_order_of_lines_is_noted_once()
    {
        var other = new Scripted("B", turns, [Lap(1, "b\na\n"), Lap(1, "b\na\n")]);

        Assert.NotNull(new Contest([other], Lap(1), reporter).Hold(rounds: 1));
        Assert.Equal("EMU0183", Assert.Single(reporter.Diagnostics).Id);
    }

    [Theory]
    [InlineData("clk_i", "clk_i")]
    [InlineData("a__b", "a___05Fb")]
    [InlineData("1); evil(\"", "__031__029__03b__020evil__028__022")]
    public void A_port_name_reaches_the_driver_as_an_identifier(string name, string identifier) =>
        Assert.Equal(identifier, VerilatorInputs.Identifier(name));

    private Lap Lap(double seconds, string output = "a\nb\n") => new(folder.Write(Path.GetRandomFileName(), output), 1000, 0.25, seconds, 0);

    private sealed class Scripted(string name, List<string> turns, Lap[] laps) : IContender
    {
        private int next;

        public string Name => name;

        public double StartCold() => 2;

        public Lap Run()
        {
            turns.Add(name);
            return laps[next++];
        }
    }
}
