using Emu.Kernels.Code;
using Emu.Kernels.Generation;
using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>Prints a step in lanes as C, in parts that can be compiled in parallel. Only numbers and names of Emu's own go into them.</summary>
internal sealed class LanePrinter
{
    /// <summary>The compiler's time grows faster than a routine does.</summary>
    private const int MostItemsInPart = 3000;

    private static readonly string Prelude = ReadPrelude();

    private readonly LaneDesign design;
    private readonly Netlist netlist;
    private readonly LaneAccess access;
    private readonly VectorCode code;
    private readonly bool notesChanges;

    /// <summary>Where the nets are kept that a later part reads.</summary>
    private readonly Dictionary<NetId, long> slots = [];

    /// <summary>The part of each net that has been printed so far.</summary>
    private readonly Dictionary<NetId, int> partOf = [];
    private int part;

    private LanePrinter(LaneDesign design, UnitState state, bool notesChanges)
    {
        this.notesChanges = notesChanges;
        this.design = design;
        netlist = design.Words;
        access = new LaneAccess(design, state, VariableOf);
        code = access.Code;
    }

    /// <summary>It recurses as deep as the logic is.</summary>
    public static Routine Print(string name, LaneDesign design, LaneProfile profile, UnitState state, bool notesChanges = false)
    {
        var printer = new LanePrinter(design, state, notesChanges);
        List<LaneItem[]> parts = [.. LaneSchedule.Of(design.Words, new Guards(design, profile)).Chunk(MostItemsInPart)];
        printer.FindSlots(parts, state.Frame);
        return new Routine(name, [.. parts.Select((items, number) => new Call(printer.PrintPart($"{name}_{number}", items, number)))]);
    }

    private static string ReadPrelude()
    {
        using var reader = new StreamReader(typeof(LanePrinter).Assembly.GetManifestResourceStream("Prelude.h")!);
        return reader.ReadToEnd();
    }

    private void FindSlots(List<LaneItem[]> parts, Frame frame)
    {
        var earlier = new HashSet<NetId>();
        foreach (var items in parts)
        {
            var reads = items.SelectMany(item => item.Guard is { } guard ? item.Reads.Append(guard.Net) : item.Reads);
            foreach (var net in reads.Where(net => earlier.Contains(net) && !slots.ContainsKey(net)))
            {
                bool isPacked = code.FormOf(net) == LaneForm.M && design.Lanes == LaneForms.PackedLanes;
                slots[net] = (isPacked ? frame.Allocate(design.Lanes / 8) : frame.AllocateVector(sizeof(uint), design.Lanes)).Offset;
            }

            earlier.UnionWith(items.OfType<CellItem>().Select(item => item.Cell));
        }
    }

    private string? VariableOf(NetId net) => !partOf.TryGetValue(net, out int own) ? null : own == part ? $"v{net.Index}" : SlotOf(net);

    private string SlotOf(NetId net) => $"AT({code.FormOf(net)}, {slots[net]})";

    private Routine PrintPart(string name, LaneItem[] items, int number)
    {
        part = number;
        List<string> lines = [$"const W lane = {{{string.Join(", ", Enumerable.Range(0, design.Lanes))}}};"];
        for (int first = 0; first < items.Length;)
        {
            var guard = items[first].Guard;
            var together = items.Skip(first).TakeWhile(item => item.Guard == guard).ToList();
            first += together.Count;
            if (guard is not { } test)
            {
                lines.AddRange(together.SelectMany(item => LinesOf(item, declares: true)));
                continue;
            }

            lines.AddRange(together.OfType<CellItem>().GroupBy(item => code.FormOf(item.Cell), item => $"v{item.Cell.Index} = {{0}}")
                .Select(variables => $"{variables.Key} {string.Join(", ", variables)};"));
            lines.Add($"if (SELDOM({code.Mask(test)})) {{");
            lines.AddRange(together.SelectMany(item => LinesOf(item, declares: false)).Select(line => $"  {line}"));
            lines.Add("}");
        }

        string body = string.Concat(lines.Select(line => $"  {line}\n"));
        return new Routine(name, []) { Source = $"#define LANES {design.Lanes}\n{Prelude}ROUTINE({name}) {{\n{body}}}\n" };
    }

    private IEnumerable<string> LinesOf(LaneItem item, bool declares) => item switch
    {
        CellItem cell => [declares ? $"{code.FormOf(cell.Cell)} {Assignment(cell)}" : Assignment(cell)],
        StoreItem store when notesChanges => [access.NoteChange(store.Register, store.Value), access.Store(store.Register, store.Value, store.Where)],
        StoreItem store => [access.Store(store.Register, store.Value, store.Where)],
        WriteItem write => access.Write(netlist.Writes[write.Write], write.IsSparse),
        _ => access.Fire(((EffectItem)item).Effect),
    };

    private string Assignment(CellItem item)
    {
        var net = item.Cell;
        string value = access.Compute(net, item.Guard);
        partOf[net] = part;
        return $"v{net.Index} = {(slots.ContainsKey(net) ? $"{SlotOf(net)} = " : "")}{value};";
    }
}
