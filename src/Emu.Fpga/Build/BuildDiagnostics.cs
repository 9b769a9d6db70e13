using Emu.Fpga.Boards;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;
using Emu.Runtime.Reporting;

namespace Emu.Fpga.Build;

/// <summary>The tools, and partitions that they cannot build: EMU1220 to EMU1239.</summary>
internal static class BuildDiagnostics
{
    private const int MostInstances = 5;

    private const string MakeItSmaller = "keep a large instance in software with --cut, or offload less";

    public static Diagnostic MissingTool(string tool, string package) =>
        Diagnostic.Error(1220, $"cannot find {tool}", $"install it, on Debian or Ubuntu with: apt-get install {package}");

    public static Diagnostic ToolFailed(string tool, string complaint) => Diagnostic.Error(1221, $"{tool} failed: {complaint}", null);

    public static Diagnostic DoesNotFit(BuildReport report)
    {
        var (result, part) = (report.Result, report.Board.Part);
        string[] excesses =
        [
            .. Excess(result.Total.LogicCells, part.LogicCells, "logic cells"),
            .. Excess(result.Total.BlockRams, part.BlockRams, "block RAMs"),
        ];
        string reason = excesses.Length > 0
            ? $"it needs {string.Join(", and ", excesses)}"
            : $"its {result.Total.LogicCells:N0} logic cells of {part.LogicCells:N0} are too crowded to place and route ({result.Obstacle})";
        var heaviest = result.Total.LogicCells <= part.LogicCells && excesses.Length > 0
            ? report.Instances.OrderByDescending(weight => weight.StateBits)
            : report.Instances.AsEnumerable();
        var overhead = result.Wrapper + result.Shell;
        return Diagnostic.Error(
            1222,
            $"'{report.Partition}' does not fit the {part}: {reason}"
                + List(heaviest, weight =>
                    $"about {report.LogicCellsOf(weight):N0} logic cells, {Quantity.Count(weight.StateBits, "bit")} of state")
                + $"\n  the wrapper and the shell take {overhead.LogicCells:N0} logic cells"
                + $" and {Quantity.Count(overhead.BlockRams, "block RAM")}",
            $"{MakeItSmaller}; --state-access off and a lower --fifo-depth also save room");
    }

    public static Diagnostic TooMuchState(string partition, Board board, long bits, long capacity, IEnumerable<Weight> instances) =>
        Diagnostic.Error(
            1223,
            $"'{partition}' does not fit the {board.Part}: it needs {Excess(bits, capacity, "bits of state").Single()}"
                + List(instances.OrderByDescending(weight => weight.StateBits), weight => Quantity.Count(weight.StateBits, "bit")),
            MakeItSmaller);

    public static Diagnostic MissesTiming(BuildReport report)
    {
        var (fastest, clock) = (report.Result.Megahertz!.Value, report.Board.Megahertz);
        var slowest = report.Instances.Where(weight => weight.Delay > 0).OrderByDescending(weight => weight.Delay);
        return Diagnostic.Error(
            1224,
            $"'{report.Partition}' misses timing on the board '{report.Board.Name}' by {(1e3 / fastest) - (1e3 / clock):F1} ns: "
                + $"it reaches {fastest:F1} MHz, and the clock is {clock} MHz"
                + List(slowest, weight => $"about {Quantity.Share(weight.Delay)} of the partition's longest path"),
            "keep an instance on that path in software with --cut, or use a board with a slower clock");
    }

    public static Diagnostic VastRom(string partition, Board board, string path, Memory rom) =>
        Diagnostic.Error(
            1225,
            $"'{partition}' does not fit the {board.Part}: the read-only memory '{path}' has {rom.Width * rom.Depth:N0} bits",
            MakeItSmaller,
            new Place(rom.Origin.Span));

    private static IEnumerable<string> Excess(long needed, long available, string what)
    {
        long excess = needed - available;
        string share = Quantity.Share((double)excess / available);
        return excess > 0 ? [$"{needed:N0} {what}, {excess:N0} ({share}) more than the {available:N0} there"] : [];
    }

    private static string List(IEnumerable<Weight> instances, Func<Weight, string> describe) =>
        string.Concat(instances.Take(MostInstances).Select(weight => $"\n  {weight.Instance}: {describe(weight)}"));
}
