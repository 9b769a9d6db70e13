using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>The nets that one update, write or effect takes, and the cell of the register that it replaces, if anything reads that.</summary>
internal sealed record LaneSink(ImmutableArray<NetId> Nets, NetId? Replaced);

/// <summary>
/// Orders the sinks of a step so that few values are alive at once, since the rest go to the stack and back. It is greedy: the next
/// sink is the one whose missing cells leave the fewest. A register's next value lives until all readers of the present one have run.
/// </summary>
internal sealed class SinkOrder
{
    /// <summary>These bound the work: the more sinks there are, the fewer compete for each place.</summary>
    private const int MostWeighings = 100_000;
    private const int MostCellsWeighed = 256;

    private readonly Netlist netlist;
    private readonly int[] readersLeft;
    private readonly bool[] isMade;

    /// <summary>For a register's cell: whether its next value waits to be stored.</summary>
    private readonly bool[] isSucceeded;

    private SinkOrder(Netlist netlist, List<LaneSink> sinks)
    {
        this.netlist = netlist;
        readersLeft = new int[netlist.Cells.Length];
        isMade = new bool[readersLeft.Length];
        isSucceeded = new bool[readersLeft.Length];
        foreach (var (net, reads) in ReadsOf(sinks.SelectMany(sink => sink.Nets), int.MaxValue))
        {
            readersLeft[net.Index] = reads;
        }
    }

    public static IEnumerable<LaneSink> Of(Netlist netlist, List<LaneSink> sinks)
    {
        var order = new SinkOrder(netlist, sinks);
        int candidates = 1 + (MostWeighings / (1 + sinks.Count));
        for (List<LaneSink> left = [.. sinks]; left.Count > 0;)
        {
            int best = Enumerable.Range(0, Math.Min(left.Count, candidates)).MinBy(candidate => order.GrowthBy(left[candidate]));
            order.Take(left[best]);
            yield return left[best];
            left.RemoveAt(best);
        }
    }

    /// <summary>How often each net is read by a sink, and by up to so many of the cells that it still needs.</summary>
    private Dictionary<NetId, int> ReadsOf(IEnumerable<NetId> nets, int mostCells)
    {
        var reads = new Dictionary<NetId, int>();
        var waiting = new Stack<NetId>(nets);
        while (waiting.TryPop(out var net))
        {
            reads[net] = reads.GetValueOrDefault(net) + 1;
            if (reads[net] == 1 && !isMade[net.Index] && reads.Count <= mostCells)
            {
                foreach (var input in netlist[net].Inputs)
                {
                    waiting.Push(input);
                }
            }
        }

        return reads;
    }

    /// <summary>How many more values would be alive after a sink.</summary>
    private int GrowthBy(LaneSink sink)
    {
        var reads = ReadsOf(sink.Nets, MostCellsWeighed);
        int growth = sink.Replaced is { } register && readersLeft[register.Index] > reads.GetValueOrDefault(register) ? 1 : 0;
        foreach (var (net, count) in reads)
        {
            bool isAlive = netlist[net].Inputs.IsEmpty ? isSucceeded[net.Index] : isMade[net.Index];
            bool staysAlive = count < readersLeft[net.Index] && (isAlive || !netlist[net].Inputs.IsEmpty);
            growth += (staysAlive ? 1 : 0) - (isAlive ? 1 : 0);
        }

        return growth;
    }

    private void Take(LaneSink sink)
    {
        foreach (var (net, count) in ReadsOf(sink.Nets, int.MaxValue))
        {
            readersLeft[net.Index] -= count;
            isMade[net.Index] = true;
        }

        if (sink.Replaced is { } register)
        {
            isSucceeded[register.Index] = true;
        }
    }
}
