using Emu.Frontend.Lowering.Cells;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>
/// The circuit at one point within a step, once its logic has settled. It gives the value there of any net of the circuit,
/// as logic over the state at the start of the step. Nothing is made until it is asked for, and what nothing changed is
/// the very net that it was, so a step pays only for the moments that it uses.
/// </summary>
internal sealed class Moment
{
    private readonly Circuit circuit;
    private readonly Logic logic;
    private readonly Dictionary<NetId, Keeper> keepers;
    private readonly IReadOnlyDictionary<NetId, NetId> changes;
    private readonly ILookup<int, MemoryWrite> writes;
    private readonly NetMap values = new();
    private readonly Dictionary<NetId, bool> stirred = [];
    private Edge? assumption;

    /// <summary>The start of a step, at which the placeholders have these values.</summary>
    public Moment(Circuit circuit, IReadOnlyDictionary<NetId, NetId> placeholders)
        : this(circuit, circuit.Keepers.ToDictionary(keeper => keeper.Held), null, placeholders, ByMemory([]))
    {
    }

    private Moment(
        Circuit circuit,
        Dictionary<NetId, Keeper> keepers,
        Moment? previous,
        IReadOnlyDictionary<NetId, NetId> changes,
        ILookup<int, MemoryWrite> writes)
    {
        this.circuit = circuit;
        this.keepers = keepers;
        Previous = previous;
        this.changes = changes;
        this.writes = writes;
        logic = circuit.Logic;
    }

    public Moment? Previous { get; }

    public NetId this[NetId net] => values.Find(net) ?? values.Add(net, Evaluate(net));

    /// <summary>The moment after some registers or placeholders have taken new values, and some writes were made.</summary>
    public Moment Then(IReadOnlyDictionary<NetId, NetId> changed, IEnumerable<MemoryWrite>? written = null) =>
        new(circuit, keepers, this, changed, ByMemory(written ?? []));

    /// <summary>This moment as it would be if more had changed on the way to it.</summary>
    public Moment AlsoChanging(IReadOnlyDictionary<NetId, NetId> changed)
    {
        var all = new Dictionary<NetId, NetId>(changes);
        foreach (var (net, value) in changed)
        {
            all[net] = value;
        }

        return new Moment(circuit, keepers, Previous, all, writes);
    }

    /// <summary>The same moment, for use only where an edge has just come. A reset's edge thus selects the reset value and no more.</summary>
    public Moment Given(Edge edge) => new(circuit, keepers, Previous, changes, writes) { assumption = edge };

    /// <summary>Whether anything that a net reads changed on the way to this moment.</summary>
    public bool IsStirred(NetId net)
    {
        if (!stirred.TryGetValue(net, out bool result))
        {
            var cell = logic[net];
            stirred[net] = result = changes.ContainsKey(net)
                || (cell.Kind == CellKind.MemoryRead && writes.Contains(cell.Index))
                || cell.Inputs.Any(IsStirred);
        }

        return result;
    }

    private static ILookup<int, MemoryWrite> ByMemory(IEnumerable<MemoryWrite> writes) => writes.ToLookup(write => write.Memory);

    private NetId Evaluate(NetId net)
    {
        var cell = logic[net];
        if (assumption?.Net == net)
        {
            return logic.Bit(assumption.Value.Level);
        }

        if (cell.Inputs.IsEmpty)
        {
            return cell.Kind == CellKind.Constant ? net : State(net);
        }

        var first = this[cell.Inputs[0]];
        switch (cell.Kind)
        {
            case CellKind.Mux when logic[first].Kind == CellKind.Constant:
                return this[cell.Inputs[logic.IsZero(first) ? 2 : 1]];
            case CellKind.And when logic.IsZero(first):
            case CellKind.Or when logic.IsOnes(first):
            case CellKind.Boundary when first != cell.Inputs[0] && logic[first].Kind == CellKind.Constant:
                return first;
            case CellKind.MemoryRead:
                return Row(cell, first);
        }

        Span<NetId> inputs = cell.Inputs.Length <= 4 ? stackalloc NetId[cell.Inputs.Length] : new NetId[cell.Inputs.Length];
        for (int position = 0; position < inputs.Length; position++)
        {
            inputs[position] = position == 0 ? first : this[cell.Inputs[position]];
        }

        return inputs.SequenceEqual(cell.Inputs.AsSpan()) ? net : logic.Copy(cell, inputs);
    }

    /// <summary>A latch that nothing stirred keeps its earlier form, and so folds to the net that it was.</summary>
    private NetId State(NetId net)
    {
        if (changes.TryGetValue(net, out var changed))
        {
            return changed;
        }

        return Previous?[keepers.TryGetValue(net, out var keeper) && IsStirred(keeper.Settled) ? keeper.Settled : net] ?? net;
    }

    private NetId Row(Cell read, NetId address)
    {
        var row = Previous?.Row(read, address) ?? logic.Copy(read, [address]);
        foreach (var write in writes[read.Index])
        {
            row = MemoryPorts.Overwritten(logic, row, address, write, circuit.Builder.Memories[read.Index].Depth);
        }

        return row;
    }
}
