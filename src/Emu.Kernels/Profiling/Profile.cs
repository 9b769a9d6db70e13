using System.Runtime.InteropServices;
using Emu.Kernels.Execution;
using Emu.Kernels.Lanes;
using Emu.Netlists;

namespace Emu.Kernels.Profiling;

/// <summary>How the cells of one netlist behaved. It steers the shape of the code, and never its results.</summary>
/// <param name="NonZero">For each cell, the samples in which it was not zero.</param>
/// <param name="Changed">For each cell, the samples in which it differed from the step before.</param>
internal sealed record Profile(SampleSet[] NonZero, SampleSet[] Changed)
{
    public static Profile Blank(Netlist netlist) => new(new SampleSet[netlist.Cells.Length], new SampleSet[netlist.Cells.Length]);

    /// <summary>Stands in before anything has run: all that can change does, and a comparison with a constant mostly fails.</summary>
    public static Profile Guess(Netlist netlist) => Derived(netlist, _ => null);

    /// <summary>Takes what is known of each cell, and guesses the rest from its inputs.</summary>
    public static Profile Derived(Netlist netlist, Func<NetId, (SampleSet NonZero, SampleSet Changed)?> known)
    {
        var profile = Blank(netlist);
        var random = new Random(0);
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            if (cell.Kind != CellKind.Constant && known(new NetId(index)) is { } seen)
            {
                (profile.NonZero[index], profile.Changed[index]) = seen;
                continue;
            }

            var changed = cell.Inputs.IsEmpty && cell.Kind != CellKind.Constant ? SampleSet.All : default;
            profile.Changed[index] = cell.Inputs.Aggregate(changed, (set, input) => set | profile.Changed[input.Index]);
            profile.NonZero[index] = cell.Kind switch
            {
                CellKind.Constant => cell.Value.IsZero ? default : SampleSet.All,
                CellKind.Not => ~Of(cell, 0),
                CellKind.And => Of(cell, 0) & Of(cell, 1),
                CellKind.Or => Of(cell, 0) | Of(cell, 1),
                CellKind.Mux => (Of(cell, 0) & Of(cell, 1)) | (~Of(cell, 0) & Of(cell, 2)),
                CellKind.Equal => SampleSet.Toss(random) & SampleSet.Toss(random),
                _ => SampleSet.Toss(random),
            };
        }

        return profile;

        SampleSet Of(Cell cell, int input) => profile.NonZero[cell.Inputs[input].Index];
    }

    /// <summary>Null when the bytes are not a profile of this netlist.</summary>
    public static Profile? FromBytes(Netlist netlist, ReadOnlySpan<byte> bytes)
    {
        var sets = MemoryMarshal.Cast<byte, SampleSet>(bytes);
        int cells = netlist.Cells.Length;
        return sets.Length == 2 * cells ? new Profile(sets[..cells].ToArray(), sets[cells..].ToArray()) : null;
    }

    public byte[] ToBytes() => [.. MemoryMarshal.AsBytes(NonZero.AsSpan()), .. MemoryMarshal.AsBytes(Changed.AsSpan())];
}

/// <summary>The profiles of a prepared design's root and units.</summary>
internal sealed record DesignProfile(Profile Root, ImmutableArray<Profile> Units)
{
    /// <summary>The root as it is to be compiled, if on assumptions.</summary>
    public Speculation? Speculation { get; init; }

    /// <summary>The units that might gain from lanes, since most of their instances were busy, and a moment at which to try that.</summary>
    public (ImmutableArray<int> Units, Scene Scene)? Crowd { get; init; }

    /// <summary>The units that are to be compiled in lanes.</summary>
    public ImmutableDictionary<int, LanePlan> InLanes { get; init; } = ImmutableDictionary<int, LanePlan>.Empty;
}
