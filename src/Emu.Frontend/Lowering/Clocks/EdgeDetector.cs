using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>
/// Finds the edges that may come between two moments. Each one that it cannot rule out costs a copy of the logic
/// of the blocks that wait on it, so it tries hard.
/// </summary>
internal sealed class EdgeDetector(Circuit circuit)
{
    private readonly Logic logic = circuit.Logic;
    private readonly Prover prover = new(circuit.Logic);
    private readonly Edge[] edges = [.. circuit.Waiters.SelectMany(waiter => waiter.Edges).Distinct()];
    private readonly Dictionary<NetId, NetId[]> supports = [];

    /// <summary>Each such edge, with the condition under which it does come.</summary>
    /// <param name="before">The earlier moment.</param>
    /// <param name="after">The later one.</param>
    /// <param name="reaction">What led from one to the other, if the design's own blocks did.</param>
    public Dictionary<Edge, NetId> Between(Moment before, Moment after, Reaction? reaction = null)
    {
        var come = new Dictionary<Edge, NetId>();
        foreach (var edge in edges.Where(edge => before[edge.Net] != after[edge.Net]))
        {
            var (low, high) = edge.Level ? (before[edge.Net], after[edge.Net]) : (after[edge.Net], before[edge.Net]);
            logic.Origin = logic[edge.Net].Origin;
            var condition = logic.And(logic.Not(low), high);
            if (prover.CanBe(condition, level: true) && (reaction is null || HasCause(edge.Net, condition, reaction)))
            {
                come[edge] = condition;
            }
        }

        return come;
    }

    /// <summary>
    /// A net moves only if some state that it reads was assigned. So a clock whose source is chosen by a register on
    /// that same clock cannot rise twice running: the one edge that could cause the second leaves it high.
    /// </summary>
    private bool HasCause(NetId net, NetId condition, Reaction reaction)
    {
        if (!supports.TryGetValue(net, out var state))
        {
            supports[net] = state = [.. circuit.ConeOf([net]).Where(IsState)];
        }

        return state.SelectMany(reaction.CausesOf).Distinct().Any(cause => prover.CanBe(logic.And(cause, condition), level: true));

        bool IsState(NetId read) => logic[read].Kind is CellKind.Register or CellKind.Input or CellKind.MemoryRead;
    }
}
