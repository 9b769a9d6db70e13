using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Profiling;

/// <summary>
/// A step simplified by assuming that some selects keep the one value that they were seen to have. A design with clock
/// muxes holds a copy of its logic for each moment at which a clock could rise, and uses one. The kernel checks the
/// assumptions before it changes any state, and leaves a step that breaks them to the interpreter.
/// </summary>
/// <param name="Netlist">Has the same state and effects, and is exact whenever <paramref name="Holds"/> is 1.</param>
/// <param name="Profile">The profile, carried over to its cells.</param>
/// <param name="Holds">Whether all assumptions are true in this step.</param>
internal sealed record Speculation(Netlist Netlist, Profile Profile, NetId Holds)
{
    private const int LeastMuxes = 24;

    /// <summary>A broken assumption is costly, so the risk must buy this much.</summary>
    private const double MostCellsLeft = 0.7;

    /// <summary>The first samples may fall in reset.</summary>
    private static readonly SampleSet Settled = ~SampleSet.First(4);

    /// <summary>Null when too little would be gained.</summary>
    public static Speculation? Try(Netlist netlist, Profile profile)
    {
        var steady = netlist.Cells.Where(cell => cell.Kind == CellKind.Mux).CountBy(cell => cell.Inputs[0])
            .Where(select => select.Value >= LeastMuxes)
            .Select(select => (Net: select.Key, (profile.NonZero[select.Key.Index] & Settled).Share))
            .Where(select => select.Share == 0 || select.Share == Settled.Share)
            .ToDictionary(select => select.Net, select => select.Share > 0);
        var speculation = steady.Count == 0 ? null : Assuming(netlist, profile, steady);
        int left = speculation?.Netlist.ConeOf([speculation.Holds, .. speculation.Netlist.StepRoots()]).Count(needed => needed) ?? int.MaxValue;
        return left <= MostCellsLeft * netlist.Cells.Length ? speculation : null;
    }

    /// <summary>Each assumption is checked on logic that relies only on earlier ones, so the first that fails is always noticed.</summary>
    public static Speculation Assuming(Netlist netlist, Profile profile, IReadOnlyDictionary<NetId, bool> levels)
    {
        var logic = new Logic(shareAcrossScopes: true);
        var replacements = new NetId[netlist.Cells.Length];
        var originals = new Dictionary<NetId, int>();
        var holds = logic.Bit(true);
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            var net = logic.Copy(cell, [.. cell.Inputs.Select(input => replacements[input.Index])]);
            originals.TryAdd(net, index);
            if (levels.TryGetValue(new NetId(index), out bool level))
            {
                holds = logic.And(holds, level ? net : logic.Not(net));
                net = logic.Bit(level);
            }

            replacements[index] = net;
        }

        var simpler = Rewriting.WithCells(netlist, logic.ToImmutable(), net => replacements[net.Index]);
        var carried = Profile.Derived(simpler, net =>
            originals.TryGetValue(net, out int index) ? (profile.NonZero[index], profile.Changed[index]) : null);
        return new Speculation(simpler, carried, holds);
    }
}
