namespace Emu.Planning.Lookahead;

/// <summary>Tells the channels whose source may come to wait for their destination from those that only go one way.</summary>
internal static class PartitionLoops
{
    /// <summary>For each channel, whether other channels lead back from its destination to its source.</summary>
    public static bool[] Mark(ImmutableArray<Channel> channels)
    {
        var successors = channels.Select(channel => (channel.Source, channel.Destination)).Distinct().ToLookup(pair => pair.Source, pair => pair.Destination);
        var reach = channels.Select(channel => channel.Destination).Distinct().ToDictionary(start => start, start => ReachedFrom(start, successors));
        return [.. channels.Select(channel => reach[channel.Destination].Contains(channel.Source))];
    }

    private static HashSet<int> ReachedFrom(int start, ILookup<int, int> successors)
    {
        var reached = new HashSet<int>();
        var pending = new Stack<int>([start]);
        while (pending.TryPop(out int partition))
        {
            foreach (int next in successors[partition].Where(reached.Add))
            {
                pending.Push(next);
            }
        }

        return reached;
    }
}
