using Emu.Netlists;
using Emu.Planning.Cutting;

namespace Emu.Planning.Lookahead;

/// <summary>Chooses the input-free machines of which every reader gets its own copy, so that they need no channel.</summary>
internal static class SharedMachines
{
    /// <summary>Marks their cells, and all constants. A loop that the cut divides is left alone: it is what was to be divided.</summary>
    public static bool[] Find(Netlist design, Ownership ownership)
    {
        var nets = Enumerable.Range(0, design.Cells.Length).Select(index => new NetId(index));
        var machines = new Machines(design, _ => false);
        HashSet<NetId> divided = [.. nets.Where(net => machines.Contains(net) && ClosesLoopAcrossCut(design, ownership, net))];
        machines = divided.Count == 0 ? machines : new Machines(design, divided.Contains);
        return [.. nets.Select(machines.Contains)];
    }

    private static bool ClosesLoopAcrossCut(Netlist design, Ownership ownership, NetId net)
    {
        int owner = ownership.OwnerOf(net);
        if (owner == Ownership.Nobody)
        {
            return false;
        }

        var foreign = new HashSet<NetId>();
        var wiring = new HashSet<NetId>();
        var pending = new Stack<NetId>(Machines.SourcesOf(design, net));
        while (pending.TryPop(out var source))
        {
            if (ownership.OwnerOf(source) is not Ownership.Nobody and var other && other != owner)
            {
                foreign.Add(source);
            }

            foreach (var input in design[source].IsWiring && wiring.Add(source) ? design[source].Inputs : [])
            {
                pending.Push(input);
            }
        }

        return foreign.Count > 0 && Machines.ClosureOf(design, foreign).Contains(net);
    }
}
