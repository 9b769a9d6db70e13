using Emu.Netlists;

namespace Emu.Planning.Partitioning;

/// <summary>
/// Estimates how many steps of lookahead a crossing would give. A <i>stage</i> is a register that takes one other value in
/// every step, but for a reset to a constant. This only guides the choice of a cut: what is retimed is decided later.
/// </summary>
internal sealed class RegisterChains
{
    /// <summary>The lookahead of a value that each reader can work out for itself.</summary>
    public const int Unlimited = int.MaxValue;

    /// <summary>The most nodes behind such a value.</summary>
    private const int SmallGenerator = 48;

    private readonly WorkGraph work;

    /// <summary>For each node, the stages in the chain that it is part of, or zero.</summary>
    private readonly int[] lengths;

    /// <summary>For each node that is the reset logic of a stage, the net that resets it.</summary>
    private readonly Dictionary<int, NetId> resets = [];

    public RegisterChains(WorkGraph work)
    {
        this.work = work;
        lengths = new int[work.Size];
        var registers = work.Netlist.Registers;
        int[] previous = [.. Enumerable.Range(0, registers.Length).Select(Previous)];
        int[] stages = [.. Enumerable.Range(0, registers.Length).Select(StagesWithin)];

        // The ends of chains come first. Registers that form a ring are never reached.
        int[] followers = new int[registers.Length];
        foreach (int register in previous.Where(register => register != WorkGraph.None))
        {
            followers[register]++;
        }

        int[] ahead = [.. stages];
        List<int> order = [.. Enumerable.Range(0, registers.Length).Where(register => followers[register] == 0)];
        for (int next = 0; next < order.Count; next++)
        {
            if (previous[order[next]] is var before and not WorkGraph.None)
            {
                ahead[before] = Math.Max(ahead[before], stages[before] + ahead[order[next]]);
                if (--followers[before] == 0)
                {
                    order.Add(before);
                }
            }
        }

        int[] behind = new int[registers.Length];
        foreach (int register in Enumerable.Reverse(order))
        {
            int before = previous[register];
            behind[register] = before == WorkGraph.None ? 0 : behind[before] + stages[before];
            Mark(register, behind[register] + ahead[register]);
        }
    }

    /// <summary>The steps for which one exchange would do, were a driver and its reader parted. At least one.</summary>
    public int Between(int driver, int reader)
    {
        bool isReset = resets.TryGetValue(reader, out var reset) && work.NodeOf(work.Drivers.Of(reset)[0].Bits.Net) == driver;
        return Math.Max(1, Math.Max(work.IsLogic(driver) && !resets.ContainsKey(driver) ? 0 : lengths[driver], isReset ? 0 : lengths[reader]));
    }

    /// <summary>Whether a node follows from a few registers that nothing else affects, as a reset or a counter does.</summary>
    public bool RunsFreely(int node)
    {
        List<int> found = [node];
        for (int next = 0; next < found.Count; next++)
        {
            foreach (int driver in work.Reads[found[next]])
            {
                if (found.Count > SmallGenerator || work.MemoryReadBy(found[next]) != WorkGraph.None)
                {
                    return false;
                }

                if (!found.Contains(driver))
                {
                    found.Add(driver);
                }
            }
        }

        return true;
    }

    private void Mark(int register, int length)
    {
        lengths[work.Register(register)] = length;
        var next = work.Netlist.Registers[register].Next;
        if (WithoutReset(next) != next)
        {
            var cell = work.Netlist[next];
            lengths[work.NodeOf(next)] = length;
            resets[work.NodeOf(next)] = cell.Inputs[0] == WithoutReset(next) ? cell.Inputs[1] : cell.Inputs[0];
        }
    }

    /// <summary>The other register that a register copies, or <see cref="WorkGraph.None"/>.</summary>
    private int Previous(int register)
    {
        foreach (var strand in work.Drivers.Of(WithoutReset(work.Netlist.Registers[register].Next)))
        {
            if (work.Netlist[strand.Bits.Net] is { Kind: CellKind.Register } source && source.Index != register)
            {
                return source.Index;
            }
        }

        return WorkGraph.None;
    }

    /// <summary>A register that shifts into itself is a whole chain.</summary>
    private int StagesWithin(int register)
    {
        var (_, width, next, _, _) = work.Netlist.Registers[register];
        int kept = 0;
        foreach (var strand in work.Drivers.Of(WithoutReset(next)))
        {
            kept += work.NodeOf(strand.Bits.Net) == work.Register(register) ? strand.Length : 0;
        }

        return kept < width ? width / (width - kept) : 1;
    }

    /// <summary>What a register takes when it is not in reset. The reset of a single bit has become a gate.</summary>
    private NetId WithoutReset(NetId next) => work.Netlist[next] switch
    {
        { Kind: CellKind.Mux, Inputs: [_, var one, var zero] } when Is(one, CellKind.Constant) => zero,
        { Kind: CellKind.Mux, Inputs: [_, var one, var zero] } when Is(zero, CellKind.Constant) => one,
        { Kind: CellKind.And or CellKind.Or, Width: 1, Inputs: [var a, var b] } when IsReset(a) != IsReset(b) => IsReset(a) ? b : a,
        _ => next,
    };

    private bool Is(NetId net, CellKind kind) => work.Netlist[net].Kind == kind;

    private bool IsReset(NetId net) => work.NodeOf(work.Drivers.Of(net)[0].Bits.Net) is var node and not WorkGraph.None && RunsFreely(node);
}
