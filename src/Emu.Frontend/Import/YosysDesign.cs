using Emu.Frontend.Lowering;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Import;

/// <summary>The modules that Yosys wrote, each brought once into the one form that the lowering reads.</summary>
internal sealed record YosysDesign(YosysModule Top, IReadOnlyDictionary<string, YosysModule> Modules)
{
    /// <summary>The type of the cell that gives the present time.</summary>
    public const string TimeType = "$time";

    public static YosysDesign Read(ReadOnlyMemory<byte> json, LoweringOptions options)
    {
        var modules = YosysJson.Read(json, options.Locate);
        foreach (var module in modules.Values)
        {
            // A cell library may define the primitives as black boxes, and a module with parameters has a dollar sign too.
            foreach (var cell in module.Cells.Where(cell => modules.GetValueOrDefault(cell.Type) is { IsBlackBox: false }))
            {
                cell.Role = CellRole.Instance;
            }

            module.Cells = [.. module.Cells.SelectMany(GateCells.Restate).SelectMany(cell => PackedMemories.Unpack(module, cell))];
            EdgeLists.Connect(module);
            IndexSigns.Note(module);
            SourceOrder.Restore(module);
            InlinedScopes.Recover(module);
            InlinedInouts.Join(module);
            StartupSteps.Detach(module);
            DriveTime(module);
            FloatingArms.Restore(module);
            RepeatedModules.MarkInlined(module);
            StateNames.Assign(module);
        }

        return new YosysDesign(FindTop(modules, options.Top), modules);
    }

    private static void DriveTime(YosysModule module) => module.Cells.AddRange(module.Wires
        .Where(wire => wire.Name.EndsWith(Marks.TimeMarker, StringComparison.Ordinal))
        .Select(wire => new YosysCell("", TimeType, module.Span) { Scope = wire.Scope, ["Y"] = wire.Bits }));

    private static YosysModule FindTop(OrderedDictionary<string, YosysModule> modules, string? name)
    {
        var defined = modules.Where(entry => !entry.Value.IsBlackBox).ToList();
        if (name is not null)
        {
            return defined.Find(entry => entry.Key == name).Value
                ?? throw new RefusalException(LoweringDiagnostics.UnknownTop(name, defined.Select(entry => entry.Key)));
        }

        var instantiated = defined.SelectMany(entry => entry.Value.Cells).Select(cell => cell.Type).ToHashSet();
        bool anyMarked = defined.Exists(entry => entry.Value.IsTop);
        var candidates = defined.FindAll(entry => anyMarked ? entry.Value.IsTop : !instantiated.Contains(entry.Key));
        return candidates is [var only]
            ? only.Value
            : throw new RefusalException(LoweringDiagnostics.AmbiguousTop([.. candidates.Select(entry => entry.Value)]));
    }
}
