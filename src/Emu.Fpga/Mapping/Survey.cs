using System.Collections.Concurrent;
using Emu.Fpga.Build;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Passes;
using Emu.Planning;
using Emu.Planning.Cutting;

namespace Emu.Fpga.Mapping;

/// <summary>
/// Divides a design into blocks, and has each distinct one synthesised once. The instances that are <i>open</i> have their children
/// as blocks of their own. Any thread may call it.
/// </summary>
internal sealed class Survey(Netlist design, PlatformRequest request, Func<Machine, Footprint> estimate)
{
    /// <summary>Synthesis takes long over more, and is quicker for repeated parts.</summary>
    private const int MostCells = 30_000;

    /// <summary>An instance that is nearly all of the design is only its wrapper.</summary>
    private const double MostShare = 0.8;

    private readonly int[] sizes = design.CellsWithin();
    private readonly ConcurrentDictionary<string, Lazy<Outline>> outlines = [];
    private readonly ConcurrentDictionary<(string Shape, bool IsRefined), Lazy<(Footprint Takes, int Cycles)>> estimates = [];

    /// <summary>The instances to open from the start.</summary>
    public ImmutableSortedSet<int> FirstOpen =>
    [
        0,
        .. Enumerable.Range(1, sizes.Length - 1).Where(scope => sizes[scope] > Math.Min(MostCells, MostShare * sizes[0])),
        .. request.Places.Keys.SelectMany(Ancestors),
    ];

    public bool CanOpen(int scope, ImmutableSortedSet<int> open) =>
        !open.Contains(scope) && design.Scopes.Where((child, index) => child.Parent == scope && sizes[index] > 0).Any();

    public BlockGraph Conduct(ImmutableSortedSet<int> open, Refining refining)
    {
        var outline = outlines.GetOrAdd(string.Join(',', open), _ => new(() => Draw(open))).Value;
        var shapes = outline.Parts.Select(part => part.Shape).Distinct().ToList();
        var largestFirst = outline.Parts.DistinctBy(part => part.Shape).OrderByDescending(part => part.Unit.Cells.Length);
        _ = Chores.Map([.. largestFirst], EstimateOf);
        return new BlockGraph([.. outline.Parts.Select(ToBlock)], outline.Channels, outline.BlockOfScope);

        (Footprint Takes, int Cycles) EstimateOf(Part part) =>
            estimates.GetOrAdd((part.Shape, refining.HasFlag(Refining.Memories)), _ => new(() => Synthesise(part))).Value;

        (Footprint Takes, int Cycles) Synthesise(Part part)
        {
            var machine = Machine.Of(part.Unit, refining & Refining.Memories, request.Replacements);
            return (estimate(machine) + Overhead.OfEffects(part.Unit), machine.Cycles);
        }

        Block ToBlock(Part part)
        {
            var (takes, cycles) = EstimateOf(part);
            long inputs = part.Unit.Inputs.Sum(input => (long)input.Width);
            bool mayShare = refining.HasFlag(Refining.Instances) && request.Replacements.IsEmpty
                && !open.Contains(part.Scope) && sizes[part.Scope] >= InstanceSharing.LeastCells;
            var further = request.Platform.Family.Storage(takes.FlipFlops) + new Footprint(2 * inputs, 2 * inputs, takes.BlockRams);
            return new Block(part.Scope, shapes.IndexOf(part.Shape), part.Unit.Cells.Length, takes)
            {
                Further = mayShare ? further + Overhead.OfEffects(part.Unit) : null,
                Cycles = cycles,
                Place = Ancestors(part.Scope).Prepend(part.Scope).Select(request.Places.GetValueOrDefault).FirstOrDefault(place => place is not null),
                NeedsHardware = part.Unit.Memories.Any(Socket.Is),
            };
        }
    }

    private IEnumerable<int> Ancestors(int scope)
    {
        for (int above = design.Scopes[scope].Parent; above >= 0; above = design.Scopes[above].Parent)
        {
            yield return above;
        }
    }

    private Outline Draw(ImmutableSortedSet<int> open)
    {
        var roots = new List<int>();
        int[] blocks = new int[sizes.Length];
        for (int scope = 0; scope < blocks.Length; scope++)
        {
            int parent = design.Scopes[scope].Parent;
            bool isRoot = scope == 0 || (open.Contains(parent) && sizes[scope] > 0);
            blocks[scope] = isRoot ? roots.Count : blocks[parent];
            if (isRoot)
            {
                roots.Add(scope);
            }
        }

        var assignment = new Assignment([.. roots.Select(_ => "")], [.. blocks]);
        var channels = new Crossings(design, new Ownership(design, assignment)).ToChannels();
        var results = channels.SelectMany(channel => channel.Pieces.Select(piece => (channel.Source, piece.Net)))
            .Distinct()
            .ToLookup(sent => sent.Source, sent => sent.Net);
        var parts = UnitExtraction.StartAll(design, [.. blocks.Select(block => block + 1)])
            .OrderBy(unit => unit.Scope)
            .Select((unit, block) => PartOf(roots[block], unit.Finish([.. results[block].OrderBy(net => net.Index)])));
        return new Outline([.. parts], channels, [.. blocks]);
    }

    /// <summary>The contents of a memory that is never written decide its logic, and a socket is known by its name.</summary>
    private Part PartOf(int scope, Extraction extraction)
    {
        var unit = extraction.Unit;
        var memories = extraction.Memories.Select(memory => design.Memories[memory]).Select((memory, index) => unit.Memories[index] with
        {
            Name = Socket.Is(memory) ? memory.Name : "",
            Contents = unit.Writes.Any(write => write.Memory == index) ? unit.Memories[index].Contents : memory.Contents,
        });
        unit = Pruning.UnobservableState(unit with { Memories = [.. memories] });
        return new Part(scope, unit, PreparedDesign.ShapeOf(unit) + string.Concat(unit.Memories.Select(memory => memory.Name)));
    }

    private sealed record Part(int Scope, Netlist Unit, string Shape);

    private sealed record Outline(ImmutableArray<Part> Parts, ImmutableArray<Channel> Channels, ImmutableArray<int> BlockOfScope);
}
