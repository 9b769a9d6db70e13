using Emu.Frontend.Lowering;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Import;

/// <summary>Finds the modules whose instances are worth one shared body of code: the large ones that occur often.</summary>
internal sealed class RepeatedModules
{
    public const string BoundaryType = "$boundary";

    private const int LeastCells = 200;
    private const int LeastInstances = 4;

    private readonly YosysDesign design;
    private readonly Dictionary<YosysModule, (long Cells, long Bits)?> sizes = [];
    private readonly List<YosysModule> childrenFirst = [];
    private readonly HashSet<YosysModule> repeated = [];

    public RepeatedModules(YosysDesign design, bool countsPairs)
    {
        this.design = design;
        long bits = Measure(design.Top).Bits;
        BitCount = bits < Array.MaxLength / 2
            ? (int)bits
            : throw new RefusalException(LoweringDiagnostics.TooLarge(design.Top.Name, design.Top.Span));

        // Instances inside a repeated one are shared with it, so they do not count.
        var counts = new Dictionary<YosysModule, long> { [design.Top] = 1 };
        foreach (var module in Enumerable.Reverse(childrenFirst))
        {
            long count = counts.GetValueOrDefault(module);
            if (count >= (countsPairs ? 2 : LeastInstances) && Measure(module).Cells >= LeastCells)
            {
                repeated.Add(module);
                continue;
            }

            foreach (var child in Children(module))
            {
                counts[child] = counts.GetValueOrDefault(child) + count;
            }
        }
    }

    /// <summary>About how many bits the flat design has.</summary>
    public int BitCount { get; }

    /// <summary>
    /// Does for inlined instances what flattening does for the others, by turning the assignments to their inputs into
    /// boundaries. Their parameters are lost, so instances count as alike if they have as many cells.
    /// </summary>
    public static void MarkInlined(YosysModule module)
    {
        var scopes = module.Scopes;
        int[] cells = new int[scopes.Count];
        foreach (var cell in module.Cells.Where(cell => cell.Role != CellRole.Buffer))
        {
            cells[cell.Scope]++;
        }

        for (int scope = scopes.Count - 1; scope > 0; scope--)
        {
            cells[scopes[scope].Parent] += cells[scope];
        }

        var candidates = Enumerable.Range(1, scopes.Count - 1)
            .GroupBy(scope => (scopes[scope].Module, Cells: cells[scope]))
            .Where(alike => alike.Key.Cells >= LeastCells && alike.Count() >= LeastInstances)
            .SelectMany(alike => alike)
            .ToHashSet();
        var inputs = module.Wires
            .Where(wire => candidates.Contains(wire.Scope) && !IsInsideCandidate(wire.Scope))
            .ToLookup(wire => wire.Bits[0], wire => wire.Scope);
        foreach (var (index, cell) in module.Cells.Index().Where(entry => entry.Item is { Role: CellRole.Buffer, Output.Length: > 0 }).ToList())
        {
            if (inputs[cell.Output[0]].FirstOrDefault(scope => scopes[scope].Parent == cell.Scope) is > 0 and int scope)
            {
                module.Cells[index] = new YosysCell(cell.Name, BoundaryType, cell.Span) { Scope = scope, ["A"] = cell["A"], ["Y"] = cell.Output };
            }
        }

        bool IsInsideCandidate(int scope) => scope > 0 && (candidates.Contains(scopes[scope].Parent) || IsInsideCandidate(scopes[scope].Parent));
    }

    public bool Contains(YosysModule module) => repeated.Contains(module);

    private IEnumerable<YosysModule> Children(YosysModule module) => module.Cells
        .Where(cell => cell.Role == CellRole.Instance)
        .Select(cell => design.Modules.GetValueOrDefault(cell.Type))
        .OfType<YosysModule>();

    private (long Cells, long Bits) Measure(YosysModule module)
    {
        if (!sizes.TryAdd(module, null))
        {
            return sizes[module]
                ?? throw new RefusalException(LoweringDiagnostics.MalformedNetlist($"module '{module.Name}' contains itself", module.Span));
        }

        long cells = module.Cells.Count(cell => cell.Role != CellRole.Buffer);
        long bits = module.BitCount;
        foreach (var child in Children(module))
        {
            cells += Measure(child).Cells;
            bits = Math.Min(bits + Measure(child).Bits, int.MaxValue);
        }

        sizes[module] = (cells, bits);
        childrenFirst.Add(module);
        return (cells, bits);
    }
}
