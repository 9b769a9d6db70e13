using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Runtime.Stimulus;

namespace Emu.Runtime.Tests.Stimulus;

public sealed class ReplayTests : IDisposable
{
    private const string Header = """
        $date today $end $timescale 100 ps $end
        $scope module tb $end
        $var reg 4 ! data [3:0] $end
        $scope module dut $end
        $var wire 1 c clk $end $var wire 4 d data [3:0] $end $var wire 1 v valid $end $var real 64 r level $end
        $upscope $end $upscope $end $enddefinitions $end

        """;

    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Fact]
    public void Each_rising_edge_of_the_dump_sees_what_came_before_it()
    {
        const string Changes = "#0 $dumpvars 0c bx d 0v $end #3 b1 d #7 1c b10 d 1v r1.5 r #14 0c #21 1c #22 b11 d #23 b100 d #28 0c #35 1c 0v";
        Assert.Equal("1/0 2/1 4/1 4/0 4/0 ", Replayed(Header + Changes, cycles: 5));
        Assert.Equal([643, 644], rig.ReportedCodes);
    }

    [Fact]
    public void Without_the_clock_times_are_the_designs()
    {
        Assert.Equal("1/0 2/0 2/0 3/0 ", Replayed(Header + "#0 b1 ! #100 b10 ! #349 b11 !", cycles: 4, scope: "tb"));
        Assert.Equal([642], rig.ReportedCodes);
    }

    [Fact]
    public void With_several_clocks_a_change_reaches_the_next_edge_of_any()
    {
        var timebase = Timebase.Of([new Clock("clk", 10), new Clock("fast", 4)]);
        const string Changes = "#0 0c b0 d 0v #30 b1 d #50 1c b10 d #100 0c #150 1c";

        // The edges of the first cycle are at 2, 4, 5, 6, 8 and 10.
        Assert.Equal("0/0 1/0 1/0 2/0 2/0 2/0 ", Replayed(Header + Changes, cycles: 1, timebase: timebase));
    }

    [Fact]
    public void A_vector_may_be_split_into_bits()
    {
        string bits = string.Concat(Enumerable.Range(0, 4).Select(bit => $"$var wire 1 {bit} data [{bit}] $end "));
        Assert.Equal("9/0 ", Replayed($"$scope module m $end {bits} $upscope $end $enddefinitions $end #0 10 01 02 13", cycles: 1));
        Assert.Contains(645, rig.ReportedCodes);
    }

    [Theory]
    [InlineData("hello", null, 640, "not a declaration")]
    [InlineData("$scope module m $end", null, 640, "ends before")]
    [InlineData(Header + "#5\n#4", null, 640, "in.vcd:8")]
    [InlineData(Header + "#5 1q", null, 640, "no $var")]
    [InlineData(Header + "#5 b12 d", null, 640, "not a value")]
    [InlineData(Header + "#5 b10000 d", null, 640, "wider")]
    [InlineData(Header, "tb.dot", 641, "did you mean 'tb.dut'")]
    [InlineData("$var wire 1 ! other $end $enddefinitions $end", null, 641, "data, valid")]
    [InlineData("$var wire 3 ! data $end $enddefinitions $end", null, 641, "3 bits there")]
    public void A_wrong_dump_is_refused(string text, string? scope, int code, string said)
    {
        rig.Folder.Write("in.vcd", text);
        var refusal = rig.Refusal(Printer(null), new StimulusOptions { Replay = new ReplaySpec("in.vcd", scope) });
        Assert.Equal(code, refusal.Code);
        Assert.Contains(said, refusal.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_value_costs_in_proportion_to_its_digits()
    {
        const int Digits = 50_000;
        rig.Folder.Write("in.vcd", $"{Header}#5 b{new string('1', Digits)} d");
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Equal(640, rig.Refusal(Printer(null), new StimulusOptions { Replay = new ReplaySpec("in.vcd") }).Code);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200 * Digits);
    }

    private static Netlist Printer(Timebase? timebase)
    {
        var builder = new NetlistBuilder { Timebase = timebase ?? new Timebase([new Clock("clk", 10)], 1) };
        builder.AddEffect(
            EffectKind.Print,
            builder.Logic.Bit(true),
            [builder.AddInput("data", 4), builder.AddInput("valid", 1)],
            FormatPiece.Of(Conversion.Unsigned, 0),
            FormatPiece.Of("/"),
            FormatPiece.Of(Conversion.Unsigned, 1),
            FormatPiece.Of(" "));
        return builder.Build();
    }

    private string Replayed(string dump, long cycles, string? scope = null, Timebase? timebase = null)
    {
        rig.Folder.Write("in.vcd", dump);
        return rig.Run(rig.Apply(Printer(timebase), new StimulusOptions { Replay = new ReplaySpec("in.vcd", scope) }), cycles).Output;
    }
}
