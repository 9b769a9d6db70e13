using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Planning.Partitioning;

/// <summary>A design and who gets what of it: the arguments of <see cref="Planner.Cut"/>.</summary>
/// <param name="Design">
/// It behaves as the original, and its state and effects keep their numbers and paths. An automatic cut may have added
/// copies of cells, and nameless scopes for the shares of an instance that went to other partitions.
/// </param>
/// <param name="Assignment">For the scopes of <paramref name="Design"/>.</param>
internal sealed record Division(Netlist Design, Assignment Assignment)
{
    /// <summary>The paths for <c>--cut</c> that give the same cut. Null if it runs through an instance or copies logic.</summary>
    public ImmutableArray<string>? Cut { get; init; }

    /// <summary>What the partitioner expects of its cut. Null for a cut by hand.</summary>
    public Estimate? Estimate { get; init; }

    /// <summary>What the user should know, such as that the cut will not pay.</summary>
    public ImmutableArray<Diagnostic> Notices { get; init; } = [];

    /// <summary>For each cell of <see cref="Design"/>, the original's cell with the same value. Empty if the cells are the original's.</summary>
    public ImmutableArray<NetId> Originals { get; init; } = [];

    public static Division ByHand(Netlist design, ImmutableArray<string> cut) =>
        new(design, Assignment.AtInstances(design, cut)) { Cut = cut };

    /// <summary>Describes the channels of a plan by the nets of the original, so that it can be checked against that.</summary>
    public Plan InOriginalTerms(Plan plan) => Originals.IsEmpty ? plan : plan with
    {
        Channels = [.. plan.Channels.Select(channel => channel with
        {
            Pieces = [.. channel.Pieces.Select(piece => piece with { Net = Originals[piece.Net.Index] })],
        })],
    };
}
