using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>A one-bit net at a level.</summary>
internal readonly record struct Guard(NetId Net, bool Level);

/// <summary>
/// Lanes cannot branch apart, but all can skip what none needs. For each cell this finds a condition that seldom holds in any lane,
/// and without which nothing depends on the cell. What a skipped cell holds is never used, so it may be anything.
/// </summary>
internal sealed class Guards
{
    private const double MostChance = 0.6;

    /// <summary>Where this share of the lanes uses a memory, they are served one by one.</summary>
    private const double MostSparseShare = 0.22;

    private readonly Netlist netlist;
    private readonly byte[] counts;
    private readonly int lanes;

    /// <summary>For each cell, the rare conditions that hold whenever it is needed. Null if it never is.</summary>
    private readonly Guard[]?[] conditions;

    public Guards(LaneDesign design, LaneProfile profile)
    {
        counts = profile.Counts;
        (netlist, lanes) = (design.Words, design.Lanes);
        conditions = new Guard[netlist.Cells.Length][];
        Updates = [.. Lanes.Updates.Of(netlist, ChanceOf)];
        foreach (var update in Updates)
        {
            foreach (var net in update.Nets)
            {
                Need(net, [], net == update.Value && net != update.Enable?.Net && net != update.Reset?.When.Net ? update.Enable : null);
            }
        }

        var enabled = netlist.Writes.Select(write => write.Nets).Concat(netlist.Effects.Select(effect => effect.Nets));
        foreach (NetId[] nets in enabled.Select(nets => nets.ToArray()))
        {
            Need(nets[0], [], null);
            Array.ForEach(nets[1..], net => Need(net, [], new Guard(nets[0], true)));
        }

        for (int index = conditions.Length - 1; index >= 0; index--)
        {
            if (conditions[index] is { } own)
            {
                var cell = netlist.Cells[index];
                for (int input = 0; input < cell.Inputs.Length; input++)
                {
                    Need(cell.Inputs[input], own, GuardOf(cell, input));
                }
            }
        }
    }

    public ImmutableArray<Update> Updates { get; }

    /// <summary>The rarest condition of a cell that is needed, if it is worth heeding.</summary>
    public Guard? this[NetId net]
    {
        get
        {
            Guard? rarest = conditions[net.Index] is [_, ..] all ? all.MinBy(ChanceOf) : null;
            return rarest is { } guard && (ChanceOf(guard) <= MostChance || netlist[net].Kind == CellKind.MemoryRead) ? guard : null;
        }
    }

    /// <summary>That it holds in at least one lane.</summary>
    public double ChanceOf(Guard guard) => 1 - Math.Pow(1 - ShareOf(guard), lanes);

    public bool IsSparse(Guard guard) => ShareOf(guard) <= MostSparseShare;

    /// <summary>A condition that was never seen still counts for a third of a sample.</summary>
    private double ShareOf(Guard guard)
    {
        int samples = guard.Level ? counts[guard.Net.Index] : LaneProfile.Samples - counts[guard.Net.Index];
        return Math.Max(samples, 0.3) / LaneProfile.Samples;
    }

    private Guard? GuardOf(Cell cell, int input)
    {
        if (cell.Kind == CellKind.Mux && input > 0)
        {
            return new Guard(cell.Inputs[0], input == 1);
        }

        if (cell is not { Kind: CellKind.And or CellKind.Or, Width: 1 })
        {
            return null;
        }

        // Each input of a gate can excuse the other, but one of them must be computed.
        var (own, other) = (new Guard(cell.Inputs[input], cell.Kind == CellKind.And), new Guard(cell.Inputs[1 - input], cell.Kind == CellKind.And));
        return (ChanceOf(other), 1 - input).CompareTo((ChanceOf(own), input)) < 0 ? other : null;
    }

    private void Need(NetId net, Guard[] inherited, Guard? added)
    {
        Guard[] all = added is { } guard && IsSparse(guard) && !inherited.Contains(guard) ? [.. inherited, guard] : inherited;
        conditions[net.Index] = conditions[net.Index] is { } earlier ? [.. earlier.Intersect(all)] : all;
    }
}
