using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>
/// What the blocks of the design do at one moment, given which of them wake. All read the same moment, and their
/// assignments take effect together afterwards, as nonblocking ones do.
/// </summary>
/// <param name="circuit">The design.</param>
/// <param name="resets">The nets whose level decides what their blocks do.</param>
/// <param name="now">What the blocks read.</param>
/// <param name="edges">The edges that may just have come, each with the condition under which it has.</param>
/// <param name="untimed">Which of the blocks that wait on no edge run, and under what condition.</param>
internal sealed class Reaction(
    Circuit circuit,
    IReadOnlySet<NetId> resets,
    Moment now,
    IReadOnlyDictionary<Edge, NetId> edges,
    (Predicate<Timing> Runs, NetId Condition)? untimed = null)
{
    private readonly Logic logic = circuit.Logic;
    private readonly Dictionary<Edge, Moment> given = [];
    private readonly Dictionary<NetId, Timing> assigned = [];

    public Dictionary<NetId, NetId> Assignments()
    {
        var changes = new Dictionary<NetId, NetId>();
        foreach (var (timing, (register, value)) in circuit.Assignments.Where(timed => Wakes(timed.Timing)))
        {
            var before = now[register];
            var after = before;
            foreach (var (condition, moment) in Causes(timing))
            {
                var next = moment[value];
                after = next == before ? after : Override(condition, next, after, logic[register].Origin);
            }

            if (after != before)
            {
                changes[register] = after;
                assigned[register] = timing;
            }
        }

        return changes;
    }

    public List<MemoryWrite> Writes() =>
    [
        .. from timed in circuit.Writes
           where Wakes(timed.Timing)
           let write = timed.Action
           let enable = Enable(timed.Timing, write.Enable, write.Origin)
           where !logic.IsZero(enable)
           select write with { Enable = enable, Address = now[write.Address], Data = now[write.Data], Mask = now[write.Mask] },
    ];

    public List<Effect> Effects() =>
    [
        .. from timed in circuit.Effects
           where Wakes(timed.Timing)
           let effect = timed.Action
           let enable = Enable(timed.Timing, effect.Enable, effect.Origin)
           where !logic.IsZero(enable)
           select effect with { Enable = enable, Arguments = [.. effect.Arguments.Select(argument => now[argument])] },
    ];

    /// <summary>After the assignments: conditions of which one holds if a register, or the memory of a read, has changed.</summary>
    public IEnumerable<NetId> CausesOf(NetId state)
    {
        var timings = logic[state] is { Kind: CellKind.MemoryRead, Index: int memory }
            ? circuit.Writes.Where(timed => timed.Action.Memory == memory).Select(timed => timed.Timing)
            : assigned.TryGetValue(state, out var timing) ? [timing] : [];
        return timings.SelectMany(Causes).Select(cause => cause.Condition);
    }

    private bool Wakes(Timing timing) => untimed?.Runs(timing) == true || timing.Edges.Any(edges.ContainsKey);

    /// <summary>The clocks come first, so that a reset ends up as the outermost mux.</summary>
    private IEnumerable<(NetId Condition, Moment Moment)> Causes(Timing timing)
    {
        if (untimed?.Runs(timing) == true)
        {
            yield return (untimed.Value.Condition, now);
        }

        foreach (var edge in timing.Edges.Length == 1 ? timing.Edges : [.. timing.Edges.OrderBy(edge => resets.Contains(edge.Net))])
        {
            if (edges.TryGetValue(edge, out var condition))
            {
                yield return (condition, timing.Edges.Length > 1 && resets.Contains(edge.Net) ? Given(edge) : now);
            }
        }
    }

    private Moment Given(Edge edge) => given.TryGetValue(edge, out var moment) ? moment : given[edge] = now.Given(edge);

    /// <summary>The statement's own condition lies in a mux arm, so that an engine skips it when the edge has not come.</summary>
    private NetId Enable(Timing timing, NetId reached, Origin origin)
    {
        var enable = logic.Bit(false);
        foreach (var (condition, moment) in Causes(timing))
        {
            var value = moment[reached];
            logic.Origin = origin;
            enable = logic.Or(enable, logic.Mux(condition, value, logic.Bit(false)));
        }

        return enable;
    }

    /// <summary>
    /// A mux, merged with one beneath that gives the same value, so that a reset costs one however many edges bring it.
    /// The merged select is made where the reset or the gate is, and so serves all the flops that share those.
    /// </summary>
    private NetId Override(NetId condition, NetId value, NetId otherwise, Origin origin)
    {
        if (Choice(otherwise, value) is var (also, rest))
        {
            (condition, otherwise) = (logic.Or(condition, also), rest);
        }
        else if (logic[otherwise] is { Kind: CellKind.Mux, Inputs: [var gate, var open, var shut] } && Choice(open, value) is var (inner, data))
        {
            logic.Origin = logic[gate].Origin;
            condition = logic.Or(condition, logic.And(gate, inner));
            logic.Origin = origin;
            otherwise = logic.Mux(gate, data, shut);
        }

        logic.Origin = origin;
        return logic.Mux(condition, value, otherwise);
    }

    /// <summary>If a net is a mux with a value as one arm: when it gives that, and what it gives otherwise. Moves to the select's origin.</summary>
    private (NetId When, NetId Otherwise)? Choice(NetId net, NetId value)
    {
        if (logic[net] is not { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } || (one != value && zero != value))
        {
            return null;
        }

        logic.Origin = logic[select].Origin;
        return one == value ? (select, zero) : (logic.Not(select), one);
    }
}
