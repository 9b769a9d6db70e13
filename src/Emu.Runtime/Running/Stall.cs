using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime.Partitions;

namespace Emu.Runtime.Running;

/// <summary>Where each partition stood when none could advance.</summary>
internal sealed record Stall(Plan Plan, ImmutableArray<PartitionStatus> Statuses)
{
    private const int WaitsShown = 24;

    /// <summary>The earliest token that was sent and never came, if there is one.</summary>
    public (int Channel, long Step)? LostToken => Statuses
        .SelectMany(status => status.AwaitedTokens.Select(channel => (Channel: channel, status.Step)))
        .Where(wait => wait.Step < TokensSentOn(wait.Channel))
        .OrderBy(wait => wait.Step)
        .Cast<(int, long)?>()
        .FirstOrDefault();

    /// <summary>The same in the design's steps, for an execution that began after so many.</summary>
    public Stall After(long steps) => this with { Statuses = [.. Statuses.Select(status => status with { Step = status.Step + steps })] };

    public Diagnostic ToDiagnostic(Netlist design)
    {
        var names = new SignalNames(design);
        var waits = Statuses.Index().OrderBy(partition => partition.Item.Step).SelectMany(partition =>
        {
            var (index, status) = partition;
            string who = $"'{NameOf(index)}' at cycle {status.Step / design.Timebase.StepsPerCycle} waits for";
            var tokens = status.AwaitedTokens.Select(channel => $"{who} a token from '{NameOf(Plan.Channels[channel].Source)}' {On(channel)}");
            var room = status.AwaitedRoom.Select(channel => $"{who} room toward '{NameOf(Plan.Channels[channel].Destination)}' {On(channel)}");
            return tokens.Concat(room);
        });
        int hidden = Statuses.Sum(status => status.AwaitedTokens.Length + status.AwaitedRoom.Length) - WaitsShown;
        return RunDiagnostics.Stalled(hidden > 0 ? waits.Take(WaitsShown).Append($"and {hidden} more waits") : waits);

        string NameOf(int partition) => Plan.Partitions[partition].Name;

        string On(int channel) => $"on channel {channel} ({names.Describe(Plan.Channels[channel])})";
    }

    private long TokensSentOn(int channel)
    {
        var source = Statuses[Plan.Channels[channel].Source];
        return Plan.Channels[channel].Preloaded.Length + source.Step + (source.Unsent.Contains(channel) ? 0 : 1);
    }
}
