using System.Globalization;
using Emu.Kernels.Code;
using Emu.Kernels.Generation;
using Emu.Netlists;
using Emu.Netlists.State;

namespace Emu.Kernels.Lanes;

/// <summary>The C that reads and writes a unit's state in all lanes, and records its events. <see cref="UnitState"/> has the layout.</summary>
internal sealed class LaneAccess
{
    private readonly LaneDesign design;
    private readonly UnitState state;
    private readonly Netlist netlist;

    /// <param name="design">The unit.</param>
    /// <param name="state">Its frame.</param>
    /// <param name="variableOf">Gives the variable that holds a net, if there is one.</param>
    public LaneAccess(LaneDesign design, UnitState state, Func<NetId, string?> variableOf)
    {
        this.design = design;
        this.state = state;
        netlist = design.Words;
        var forms = LaneForms.Of(netlist, design.Lanes, cell => cell.Width == 1 ? LaneForm.M : FormOf(PlaceOf(cell)));
        Code = new VectorCode(netlist, forms, net => variableOf(net) ?? Load(netlist[net]));
    }

    public VectorCode Code { get; }

    /// <summary>What a cell that is no constant holds, in all lanes or at least in those that meet a guard.</summary>
    public string Compute(NetId net, Guard? guard) => netlist[net].Kind switch
    {
        CellKind.Register or CellKind.Input => Load(netlist[net]),
        CellKind.MemoryRead => Read(netlist[net], guard),
        _ => Code.For(net),
    };

    /// <summary>Replaces a register in all lanes, or in those that meet a condition.</summary>
    public string Store(int register, NetId value, Guard? where)
    {
        var place = PlaceOfRegister(register);
        var form = FormOf(place);
        string fresh = Code.As(form, value);
        return where is { } lanes ? $"PUT_{form}({place.Offset}, {Code.Mask(lanes)}, {fresh});" : $"AT({form}, {place.Offset}) = {fresh};";
    }

    /// <summary>Notes the lanes in which a register differs from a value, in <see cref="UnitState.ChangedLanes"/>.</summary>
    public string NoteChange(int register, NetId value)
    {
        var place = PlaceOfRegister(register);
        var form = FormOf(place);
        var (old, fresh) = ($"AT({form}, {place.Offset})", Code.As(form, value));
        return $"{Scalar(state.ChangedLanes!)} |= BITS({(form == LaneForm.M ? $"{old} ^ {fresh}" : $"~EQUAL_{form}({old}, {fresh})")});";
    }

    /// <param name="write">It must be among the netlist's.</param>
    /// <param name="isSparse">If not, lanes that do not write go through the motions, which costs less than a wrong prediction.</param>
    public IEnumerable<string> Write(MemoryWrite write, bool isSparse)
    {
        bool isWhole = netlist[write.Mask] is { Kind: CellKind.Constant } mask && mask.Value == Bits.Ones(mask.Width);
        var (rows, bytes) = RowsOf(write.Memory);
        string enable = Code.Mask(write.Enable);
        string row = $"ONE(u{8 * bytes}, f + {rows} + at[i])";
        string lanes = isSparse ? $"LANES_OF({enable})" : "EVERY_LANE";
        yield return "{";
        yield return $"  W at = {PlaceOf(write.Memory, write.Address, spareRow: 1, isSparse ? null : enable)};";
        yield return $"  W data = {Code.Word(write.Data)}, mask = {Code.Word(write.Mask)};";
        yield return $"  {lanes} {row} {(isWhole ? "= data[i]" : $"^= ({row} ^ data[i]) & mask[i]")};";
        yield return $"  {Scalar(state.Stirred!)} |= ANY({enable});";
        yield return "}";
    }

    public IEnumerable<string> Fire(int index)
    {
        var effect = netlist.Effects[index];
        List<string> words = [Scalar(RunContext.Step), "number[i] - 1"];
        int half = 0;
        foreach (var argument in design.Unit.Effects[index].Arguments)
        {
            words.Add(design.Unit[argument].Width > LaneDesign.WordWidth ? $"a{half++}[i] | (u64)a{half++}[i] << 32" : $"a{half++}[i]");
        }

        string used = Scalar(RunContext.EventWords);
        string isLast = effect.Stops ? "1" : $"{used} > {Scalar(RunContext.MostEventWords)}";
        var arguments = effect.Arguments.Select((argument, place) => $", a{place} = {Code.Word(argument)}");
        yield return "{";
        yield return $"  W number = AT(W, {state.EffectNumbers[index].Offset}){string.Concat(arguments)};";
        yield return $"  LANES_OF({Code.Mask(effect.Enable)}) if (number[i]) {{";
        yield return $"    u64 *event = (u64 *)(c + {RunContext.Events.Offset}) + {used};";
        yield return $"    {string.Concat(words.Select((word, place) => $"event[{place}] = {word}; "))}{used} += {words.Count};";
        yield return $"    if ({isLast}) {Scalar(RunContext.LastStep)} = 0;";
        yield return $"    {Scalar(state.Stirred!)} = 1;";
        yield return "  }";
        yield return "}";
    }

    private static string Scalar(Location place) => $"ONE(u{8 * place.Bytes}, {(place.Space == Space.Frame ? 'f' : 'c')} + {place.Offset})";

    private static LaneForm FormOf(Location place) => place.Bits != 0 ? LaneForm.M : place.Bytes == 2 ? LaneForm.H : LaneForm.W;

    private Location PlaceOfRegister(int register)
    {
        var half = design.Registers[register];
        var place = state.Registers[half.Owner];
        return half.IsUpper ? place.Moved(place.UpperDistance) : place;
    }

    private Location PlaceOf(Cell stored) =>
        stored.Kind == CellKind.Input ? state.Inputs[design.Inputs[stored.Index].Owner] : PlaceOfRegister(stored.Index);

    private string Load(Cell stored)
    {
        var place = PlaceOf(stored);
        var form = FormOf(place);
        string value = place.Bytes < 8 ? $"AT({form}, {place.Offset})" : $"{(design.Inputs[stored.Index].IsUpper ? "UPPER" : "LOWER")}({place.Offset})";
        return stored.Width == 1 && form != LaneForm.M ? $"BIT_{form}({value}, 0)" : value;
    }

    private string Read(Cell read, Guard? guard)
    {
        var (rows, bytes) = RowsOf(read.Index);
        string places = $"f + {rows}, {PlaceOf(read.Index, read.Inputs[0], spareRow: 0)}";
        string gathered = guard is { } few ? $"GATHER_SOME({Code.Mask(few)}, {places})" : $"GATHER({places})";
        return VectorCode.Kept(bytes < 4 ? $"{gathered} & {VectorCode.All(Bits.WordOnes(read.Width))}" : gathered, read.Width);
    }

    private (string Offset, int Bytes) RowsOf(int memory)
    {
        var rows = state.Memories[design.Memories[memory].Owner];
        long offset = rows.Offset + (design.Memories[memory].IsUpper ? 4 : 0);
        return (offset.ToString(CultureInfo.InvariantCulture), Math.Min(rows.Bytes, 4));
    }

    /// <summary>Each lane's distance in bytes from the first lane's first row. An address that misses goes to a spare row.</summary>
    private string PlaceOf(int memory, NetId address, int spareRow, string? enable = null)
    {
        int owner = design.Memories[memory].Owner;
        ulong depth = (ulong)netlist.Memories[memory].Depth;
        string row = Code.Word(address);
        string spare = VectorCode.All(depth + (ulong)spareRow);
        row = Bits.WordOnes(netlist[address].Width) < depth ? row : $"MUX_W(LESS_W({row}, {VectorCode.All(depth)}), {row}, {spare})";
        row = enable is null ? row : $"MUX_W({enable}, {row}, {spare})";
        return $"({row}) * {state.Memories[owner].Bytes}u + lane * {state.MemoryStrides[owner]}u";
    }
}
