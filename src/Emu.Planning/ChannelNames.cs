using System.Text.RegularExpressions;

namespace Emu.Planning;

/// <summary>What reports and plan files call channels: <c>cpu -> bus</c>, and <c>cpu -> bus (2)</c> for the next between the two.</summary>
internal static partial class ChannelNames
{
    public static ImmutableArray<string> Of(ImmutableArray<Channel> channels, IReadOnlyList<string> partitions)
    {
        var counts = new Dictionary<string, int>();
        return [.. channels.Select(channel =>
        {
            string route = $"{partitions[channel.Source]} -> {partitions[channel.Destination]}";
            counts[route] = counts.GetValueOrDefault(route) + 1;
            return counts[route] == 1 ? route : $"{route} ({counts[route]})";
        })];
    }

    /// <summary>A name as it was typed, with its spacing made regular. Null if it is not one.</summary>
    public static string? Normalise(string typed) => Name().Match(typed) is { Success: true, Groups: var parts }
        ? $"{parts["source"]} -> {parts["destination"]}{(parts["count"].Value is "" or "1" ? "" : $" ({parts["count"]})")}"
        : null;

    public static string[] EndsOf(string name) =>
        Name().Match(name) is { Success: true, Groups: var parts } ? [parts["source"].Value, parts["destination"].Value] : [];

    [GeneratedRegex(@"^\s*(?<source>\S.*?)\s*(->|→)\s*(?<destination>\S.*?)\s*(\((?<count>[0-9]+)\))?\s*$")]
    private static partial Regex Name();
}
