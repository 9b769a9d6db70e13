using System.Text;
using Emu.Kernels.Code;
using Emu.Kernels.Generation;
using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>Prints a step in lanes as C, in parts that can be compiled in parallel. Only numbers and names of Emu's own go into them.</summary>
internal sealed class LanePrinter
{
    /// <summary>The compiler's time grows faster than a routine does.</summary>
    private const int MostCellsInPart = 2500;

    /// <summary>A write that is likelier than this costs less to do in every step than to predict.</summary>
    private const double MostChanceOfTestedWrite = 0.3;

    private static readonly string Prelude = ReadPrelude();

    private readonly LaneDesign design;
    private readonly Netlist netlist;
    private readonly Guards guards;
    private readonly VectorCode code;
    private readonly LaneAccess access;

    /// <summary>Where the nets are kept that a later part reads.</summary>
    private readonly Dictionary<NetId, long> slots = [];
    private readonly Dictionary<NetId, int> partOf = [];
    private int part;

    private LanePrinter(LaneDesign design, Guards guards, UnitState state)
    {
        this.design = design;
        this.guards = guards;
        netlist = design.Words;
        code = new VectorCode(netlist, NameOf);
        access = new LaneAccess(design, state, code);
    }

    /// <summary>It recurses as deep as the logic is.</summary>
    public static Routine Print(string name, LaneDesign design, LaneProfile profile, UnitState state)
    {
        var guards = new Guards(design, profile);
        var printer = new LanePrinter(design, guards, state);
        int cells = 0;
        List<List<LaneItem>> parts = [.. LaneSchedule.Of(design.Words, guards)
            .Where(item => item is not RegisterItem(int register) || !design.Holds(register))
            .GroupBy(item => (cells += (item as CellsItem)?.Cells.Count ?? 0) / MostCellsInPart)
            .Select(items => items.ToList())];
        printer.FindSlots(parts, state.Frame);
        return new Routine(name, [.. parts.Select((items, number) => new Call(printer.PrintPart($"{name}_{number}", items, number)))]);
    }

    private static string ReadPrelude()
    {
        using var reader = new StreamReader(typeof(LanePrinter).Assembly.GetManifestResourceStream("Prelude.h")!);
        return reader.ReadToEnd();
    }

    private void FindSlots(List<List<LaneItem>> parts, Frame frame)
    {
        foreach (var (number, items) in parts.Index())
        {
            foreach (var net in items.OfType<CellsItem>().SelectMany(item => item.Cells))
            {
                partOf[net] = number;
            }

            foreach (var net in items.SelectMany(ReadsOf).Where(net => partOf.GetValueOrDefault(net, number) != number && !slots.ContainsKey(net)))
            {
                slots[net] = frame.AllocateVector(sizeof(uint), design.Lanes).Offset;
            }
        }
    }

    private IEnumerable<NetId> ReadsOf(LaneItem item) => item switch
    {
        CellsItem(var cells, var guard) => cells.SelectMany(cell => netlist[cell].Inputs).Concat(guard is { } test ? [test.Net] : []),
        RegisterItem(int register) => [netlist.Registers[register].Next],
        WriteItem(int write) => netlist.Writes[write].Nets,
        _ => netlist.Effects[((EffectItem)item).Effect].Nets,
    };

    private string NameOf(NetId net) => netlist[net] switch
    {
        { Kind: CellKind.Constant } constant => VectorCode.Literal(constant),
        { Kind: CellKind.Register or CellKind.Input } stored => access.Load(stored),
        _ => partOf[net] == part ? $"v{net.Index}" : $"AT({slots[net]})",
    };

    private Routine PrintPart(string name, List<LaneItem> items, int number)
    {
        part = number;
        var text = new StringBuilder($"#define LANES {design.Lanes}\n{Prelude}ROUTINE({name}) {{\n");
        foreach (string line in items.SelectMany(LinesOf).Prepend($"const V lane = {{{string.Join(", ", Enumerable.Range(0, design.Lanes))}}};"))
        {
            text.Append("  ").Append(line).Append('\n');
        }

        return new Routine(name, []) { Source = text.Append("}\n").ToString() };
    }

    private IEnumerable<string> LinesOf(LaneItem item) => item switch
    {
        CellsItem([var cell], null) => [$"V {Assignment(cell)}"],
        CellsItem(var cells, var (net, level)) =>
        [
            $"V {string.Join(", ", cells.Select(cell => $"v{cell.Index} = {{0}}"))};",
            $"if (SELDOM({(level ? "" : "~")}{NameOf(net)})) {{",
            .. cells.Select(cell => $"  {Assignment(cell)}"),
            "}",
        ],
        RegisterItem(int register) => [access.Store(register)],
        WriteItem(int write) =>
            access.Write(netlist.Writes[write], guards.ChanceOf(new Guard(netlist.Writes[write].Enable, true)) <= MostChanceOfTestedWrite),
        _ => access.Fire(((EffectItem)item).Effect),
    };

    private string Assignment(NetId net)
    {
        string value = netlist[net].Kind == CellKind.MemoryRead ? access.Read(netlist[net]) : code.For(netlist[net]);
        return $"v{net.Index} = {(slots.TryGetValue(net, out long slot) ? $"AT({slot}) = " : "")}{value};";
    }
}
