using Emu.Kernels.Code;
using Emu.Kernels.Generation;
using Emu.Netlists;
using Emu.Netlists.State;

namespace Emu.Kernels.Lanes;

/// <summary>The C that reads and writes a unit's state in all lanes, and records its events. <see cref="UnitState"/> has the layout.</summary>
internal sealed class LaneAccess(LaneDesign design, UnitState state, VectorCode code)
{
    private readonly Netlist netlist = design.Words;

    /// <summary>A register or an input, as <see cref="VectorCode"/> keeps it.</summary>
    public string Load(Cell cell)
    {
        var (half, places) = cell.Kind == CellKind.Input ? (design.Inputs[cell.Index], state.Inputs) : (design.Registers[cell.Index], state.Registers);
        var place = places[half.Owner];
        string stored = $"{(place.Bytes < 8 ? "AT" : half.IsUpper ? "UPPER" : "LOWER")}({place.Offset})";
        return cell.Width == 1 && !place.IsMask ? $"(-{stored})" : stored;
    }

    public string Store(int register)
    {
        var (half, next) = (design.Registers[register], netlist.Registers[register].Next);
        var place = state.Registers[half.Owner];
        return place.Bytes < 8
            ? $"AT({place.Offset}) = {code.NameOf(next)};"
            : $"SET_{(half.IsUpper ? "UPPER" : "LOWER")}({place.Offset}, {code.Number(next)});";
    }

    public string Read(Cell read)
    {
        var (rows, bytes) = RowsOf(read.Index);
        string gathered = $"GATHER(f + {rows}, {PlaceOf(read.Index, read.Inputs[0], spareRow: 0)})";
        return VectorCode.Kept(bytes < 4 ? $"{gathered} & 0x{Bits.WordOnes(read.Width):x}u" : gathered, read.Width);
    }

    /// <param name="write">It must be among the netlist's.</param>
    /// <param name="isRare">If not, lanes that do not write go through the motions, which costs less than a wrong prediction.</param>
    public IEnumerable<string> Write(MemoryWrite write, bool isRare)
    {
        bool isWhole = netlist[write.Mask] is { Kind: CellKind.Constant } mask && mask.Value == Bits.Ones(mask.Width);
        var (rows, bytes) = RowsOf(write.Memory);
        string enable = code.NameOf(write.Enable);
        string row = $"ONE(u{8 * bytes}, f + {rows} + at[i])";
        yield return isRare ? $"if (SELDOM({enable})) {{" : "{";
        yield return $"  V at = {PlaceOf(write.Memory, write.Address, spareRow: 1, enable)};";
        yield return $"  V data = {code.Number(write.Data)}, mask = {code.Number(write.Mask)};";
        yield return $"  EVERY_LANE {row} {(isWhole ? "= data[i]" : $"^= ({row} ^ data[i]) & mask[i]")};";
        yield return $"  {Scalar(state.Stirred!)} |= {(isRare ? "1" : $"ANY({enable}) != 0")};";
        yield return "}";
    }

    public IEnumerable<string> Fire(int index)
    {
        var effect = netlist.Effects[index];
        string numbers = $"AT({state.EffectNumbers[index].Offset})";
        List<string> words = [Scalar(RunContext.Step), "number[i] - 1"];
        int half = 0;
        foreach (var argument in design.Unit.Effects[index].Arguments)
        {
            words.Add(design.Unit[argument].Width > LaneDesign.WordWidth ? $"a{half++}[i] | (u64)a{half++}[i] << 32" : $"a{half++}[i]");
        }

        string used = Scalar(RunContext.EventWords);
        string isLast = effect.Stops ? "1" : $"{used} > {Scalar(RunContext.MostEventWords)}";
        var arguments = effect.Arguments.Select((argument, place) => $", a{place} = {code.Number(argument)}");
        yield return $"if (SELDOM({code.NameOf(effect.Enable)})) {{";
        yield return $"  V number = {numbers} & {code.NameOf(effect.Enable)}{string.Concat(arguments)};";
        yield return "  for (int i = 0; i < LANES; i++) if (number[i]) {";
        yield return $"    u64 *event = (u64 *)(c + {RunContext.Events.Offset}) + {used};";
        yield return $"    {string.Concat(words.Select((word, place) => $"event[{place}] = {word}; "))}{used} += {words.Count};";
        yield return $"    if ({isLast}) {Scalar(RunContext.LastStep)} = 0;";
        yield return $"    {Scalar(state.Stirred!)} = 1;";
        yield return "  }";
        yield return "}";
    }

    private static string Scalar(Location place) => $"ONE(u{8 * place.Bytes}, {(place.Space == Space.Frame ? 'f' : 'c')} + {place.Offset})";

    private (long Offset, int Bytes) RowsOf(int memory)
    {
        var rows = state.Memories[design.Memories[memory].Owner];
        return (rows.Offset + (design.Memories[memory].IsUpper ? 4 : 0), Math.Min(rows.Bytes, 4));
    }

    /// <summary>Each lane's distance in bytes from the first lane's first row. An address that misses goes to a spare row.</summary>
    private string PlaceOf(int memory, NetId address, int spareRow, string? enable = null)
    {
        int owner = design.Memories[memory].Owner;
        long depth = netlist.Memories[memory].Depth;
        string row = code.Number(address);
        string spare = VectorCode.All((uint)(depth + spareRow));
        row = Bits.WordOnes(netlist[address].Width) < (ulong)depth ? row : $"MUX((V)({row} < {depth}u), {row}, {spare})";
        row = enable is null ? row : $"MUX({enable}, {row}, {spare})";
        return $"({row}) * {state.Memories[owner].Bytes}u + lane * {state.MemoryStrides[owner]}u";
    }
}
