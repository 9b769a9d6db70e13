using Emu.Netlists;

namespace Emu.Planning.Lookahead;

/// <summary>
/// Finds the nets of small state machines that have no input, such as a reset counter or a clock divider.
/// Any partition can compute such a net for itself, and for any later step.
/// </summary>
internal sealed class Machines
{
    /// <summary>The most words of logic and state that a net may depend on, in all steps.</summary>
    private const int MostWords = 256;

    private readonly Netlist netlist;
    private readonly Func<NetId, bool> isOutside;
    private readonly bool?[] verdicts;

    /// <summary>For each cell, the number of the last search that came by.</summary>
    private readonly int[] visits;
    private int searches;

    /// <param name="netlist">Its inputs count as zeros, unless they are outside.</param>
    /// <param name="isOutside">Names the nets that no machine may depend on.</param>
    public Machines(Netlist netlist, Func<NetId, bool> isOutside)
    {
        this.netlist = netlist;
        this.isOutside = isOutside;
        verdicts = new bool?[netlist.Cells.Length];
        visits = new int[netlist.Cells.Length];
    }

    /// <summary>All that some nets depend on, in this step or an earlier one, in the netlist's order.</summary>
    public static List<NetId> ClosureOf(Netlist netlist, IEnumerable<NetId> nets)
    {
        var found = new HashSet<NetId>();
        var pending = new Stack<NetId>(nets);
        while (pending.TryPop(out var net))
        {
            foreach (var source in found.Add(net) ? SourcesOf(netlist, net) : [])
            {
                pending.Push(source);
            }
        }

        return [.. found.OrderBy(net => net.Index)];
    }

    /// <summary>A cell's operands, or a register's next value.</summary>
    public static ImmutableArray<NetId> SourcesOf(Netlist netlist, NetId net) =>
        netlist[net] is { Kind: CellKind.Register } cell ? [netlist.Registers[cell.Index].Next] : netlist[net].Inputs;

    public bool Contains(NetId net) => verdicts[net.Index] ??= Search(net);

    private bool Search(NetId start)
    {
        visits[start.Index] = ++searches;
        List<NetId> found = [start];
        int words = 0;
        for (int next = 0; next < found.Count; next++)
        {
            var net = found[next];
            var cell = netlist[net];
            words += cell.Kind == CellKind.Constant ? 0 : Bits.WordCount(cell.Width);
            if (words > MostWords || verdicts[net.Index] == false || cell.Kind == CellKind.MemoryRead || isOutside(net))
            {
                return false;
            }

            foreach (var source in SourcesOf(netlist, net))
            {
                if (visits[source.Index] != searches)
                {
                    visits[source.Index] = searches;
                    found.Add(source);
                }
            }
        }

        found.ForEach(net => verdicts[net.Index] = true);
        return true;
    }
}
