using System.Globalization;
using Emu.Netlists.Diagnostics;

namespace Emu.Planning.Partitioning;

/// <summary>What automatic cuts have to say: EMU0410 to EMU0429.</summary>
internal static class PartitionDiagnostics
{
    public static Diagnostic WillNotPay(Estimate estimate)
    {
        string reason = estimate switch
        {
            _ when estimate.Loads.Max() > estimate.Exchange && estimate.Imbalance > 0.25 => "most of the work stays in one partition",
            { Rounds: > 1 } => $"a combinational path crosses the cut {estimate.Rounds} times in each step",
            _ => "a partition has too little to do between exchanges",
        };
        return Diagnostic.Notice(
            410,
            $"cutting into {estimate.Loads.Length} is unlikely to pay: "
            + $"a step should take about {Show(estimate.Time)}, against {Show(estimate.Uncut)} uncut, since {reason}",
            "the results are the same; for speed, leave out --partitions");
    }

    public static Diagnostic FewerPartitions(int made, PartitionRequest request) => Diagnostic.Notice(
        411,
        $"the design has only enough parts for {made} of the {request.Count} partitions",
        request.Pins.IsEmpty ? $"ask for {made}" : "ask for fewer, or pin less: a pinned instance stays whole");

    public static Diagnostic UnknownPin(string path, string top, string? nearest) => Diagnostic.Error(
        412,
        $"cannot pin '{path}': '{top}' has no such instance",
        nearest is null ? $"'{top}' has no instances, so run it without --pin" : $"did you mean '{nearest}'? A path starts below the top");

    public static Diagnostic NoSuchPartition(Pin pin, int count) => Diagnostic.Error(
        413,
        $"cannot pin '{pin.Instances}' to partition {pin.Partition}: there are only {count}",
        $"partitions are numbered from 0 to {count - 1}");

    public static Diagnostic PinnedTwice(string path, int first, int second) =>
        Diagnostic.Error(414, $"'{path}' is pinned to both partition {first} and partition {second}", "pin each instance once");

    public static Diagnostic CutBothWays(params IEnumerable<Place> places) => Diagnostic.Error(
        415,
        "--cut and --partitions each choose the whole cut, so they cannot be combined",
        "drop one; to place some instances yourself and leave the rest to Emu, use --partitions N with --pin PATH=PARTITION",
        places);

    public static Diagnostic PinsNeedPartitions() =>
        Diagnostic.Notice(416, "--pin has no effect, since the cut is not automatic", "add --partitions N");

    private static string Show(double nanoseconds) => nanoseconds switch
    {
        < 1e3 => string.Create(CultureInfo.InvariantCulture, $"{Math.Ceiling(nanoseconds)} ns"),
        < 1e6 => string.Create(CultureInfo.InvariantCulture, $"{nanoseconds / 1e3:0.#} µs"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{nanoseconds / 1e6:0.#} ms"),
    };
}
