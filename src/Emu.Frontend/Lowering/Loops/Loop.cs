using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Loops;

/// <summary>Logic that reads its own results, with a placeholder wherever it does.</summary>
internal sealed class Loop
{
    /// <param name="logic">Holds the cells.</param>
    /// <param name="firstCell">No earlier cell depends on a placeholder.</param>
    /// <param name="feedback">For each placeholder, the net that it stands for.</param>
    /// <param name="results">The nets that are read outside.</param>
    public Loop(Logic logic, int firstCell, OrderedDictionary<NetId, NetId> feedback, IEnumerable<NetId> results)
    {
        Feedback = feedback;
        var used = results.ToHashSet();
        for (var net = new NetId(logic.Count - 1); net.Index >= firstCell; net = new NetId(net.Index - 1))
        {
            if (used.Contains(net))
            {
                used.UnionWith(logic[net].Inputs);
            }
        }

        var dependent = feedback.Keys.ToHashSet();
        var cells = ImmutableArray.CreateBuilder<NetId>();
        foreach (var net in used.Except(feedback.Keys).OrderBy(net => net.Index))
        {
            if (logic[net].Inputs.Any(dependent.Contains))
            {
                dependent.Add(net);
                cells.Add(net);
            }
        }

        Cells = cells.ToImmutable();
    }

    public OrderedDictionary<NetId, NetId> Feedback { get; }

    /// <summary>The cells that depend on a placeholder, in dependency order.</summary>
    public ImmutableArray<NetId> Cells { get; }
}
