using System.Diagnostics;
using System.Runtime.Intrinsics.X86;
using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>
/// The C expression for a cell in all lanes. A one-bit net is a mask, all ones or all zeros in each lane.
/// Any other has its unused bits clear.
/// </summary>
/// <param name="netlist">In 32-bit words.</param>
/// <param name="nameOf">Gives a net as it is kept.</param>
internal sealed class VectorCode(Netlist netlist, Func<NetId, string> nameOf)
{
    /// <summary>As many words as this processor's vectors hold.</summary>
    public static int LanesHere => Avx512F.IsSupported ? 16 : Avx2.IsSupported ? 8 : 4;

    public static string Literal(Cell constant) => All(constant.Width == 1 ? 0 - (uint)constant.Value : (uint)constant.Value);

    public static string All(uint value) => $"ALL(0x{value:x}u)";

    public string NameOf(NetId net) => nameOf(net);

    /// <summary>A net as a number, even if it has one bit.</summary>
    public string Number(NetId net) => netlist[net].Width == 1 ? $"({nameOf(net)} & 1u)" : nameOf(net);

    /// <summary>What to keep for a number of some width.</summary>
    public static string Kept(string number, int width) => width == 1 ? $"-(({number}) & 1u)" : number;

    public string For(Cell cell)
    {
        var (a, b) = (nameOf(cell.Inputs[0]), nameOf(cell.Inputs[^1]));
        int width = netlist[cell.Inputs[0]].Width;
        return cell.Kind switch
        {
            CellKind.Boundary => a,
            CellKind.Not => width is 1 or 32 ? $"~{a}" : $"{a} ^ {Ones(width)}",
            CellKind.And => $"{a} & {b}",
            CellKind.Or => $"{a} | {b}",
            CellKind.Xor => $"{a} ^ {b}",
            CellKind.Mux => Mux(cell),
            CellKind.Equal => $"(V)({a} == {b})",
            CellKind.Less => width is 1 or 32 ? $"(V)({a} < {b})" : $"(V)((S){a} < (S){b})",
            CellKind.LessSigned => $"(V)((S)({a} << {32 - width}) < (S)({b} << {32 - width}))",
            CellKind.Slice when cell.Width == 1 => $"(V)((S)({a} << {31 - cell.Index}) >> 31)",
            CellKind.Slice => cell.Index + cell.Width == width ? $"{a} >> {cell.Index}" : Trim($"{a} >> {cell.Index}", cell.Width),
            CellKind.Concat => Concat(cell),
            CellKind.SignExtend => Trim(Signed(cell.Inputs[0]), cell.Width),
            _ => Kept(Arithmetic(cell), cell.Width),
        };
    }

    private static string Ones(int width) => $"0x{Bits.WordOnes(width):x}u";

    private static string Trim(string value, int width) => width == 32 ? value : $"({value}) & {Ones(width)}";

    private string Signed(NetId net) =>
        netlist[net].Width is var width and > 1 and < 32 ? $"(V)((S)({nameOf(net)} << {32 - width}) >> {32 - width})" : nameOf(net);

    private string Arithmetic(Cell cell)
    {
        var (left, right) = (cell.Inputs[0], cell.Inputs[^1]);
        var (a, b) = (Number(left), Number(right));
        bool canOvershoot = netlist[right].Width > 5;
        string amount = canOvershoot ? $"({b} & 31u)" : b;
        string inRange = canOvershoot ? $" & (V)({b} < 32u)" : "";
        return cell.Kind switch
        {
            CellKind.Add => Trim($"{a} + {b}", cell.Width),
            CellKind.Subtract => Trim($"{a} - {b}", cell.Width),
            CellKind.Multiply => Trim($"{a} * {b}", cell.Width),
            CellKind.Divide => $"EACH(y ? x / y : 0, u32, {a}, {b})",
            CellKind.Remainder => $"EACH(y ? x % y : 0, u32, {a}, {b})",
            CellKind.DivideSigned => Trim($"EACH(y ? (s64)x / y : 0, s32, {Signed(left)}, {Signed(right)})", cell.Width),
            CellKind.RemainderSigned => Trim($"EACH(y ? (s64)x % y : 0, s32, {Signed(left)}, {Signed(right)})", cell.Width),
            CellKind.ShiftLeft => Trim($"({a} << {amount}){inRange}", cell.Width),
            CellKind.ShiftRight => $"({a} >> {amount}){inRange}",
            CellKind.ShiftRightSigned => Trim($"(V)((S){Signed(left)} >> (S){(canOvershoot ? $"AT_MOST({b}, 31u)" : b)})", cell.Width),
            CellKind.Parity => $"parity({a})",
            _ => throw new UnreachableException($"{cell.Kind} is not computed."),
        };
    }

    private string Mux(Cell cell)
    {
        var (select, one, zero) = (nameOf(cell.Inputs[0]), nameOf(cell.Inputs[1]), nameOf(cell.Inputs[2]));
        return (IsZero(cell.Inputs[1]), IsZero(cell.Inputs[2])) switch
        {
            (true, _) => $"~{select} & {zero}",
            (_, true) => $"{select} & {one}",
            _ => $"MUX({select}, {one}, {zero})",
        };
    }

    private bool IsZero(NetId net) => netlist[net] is { Kind: CellKind.Constant, Value.IsZero: true };

    private string Concat(Cell cell)
    {
        var parts = new List<string>();
        int offset = 0;
        foreach (var part in cell.Inputs)
        {
            parts.Add(netlist[part].Width == 1 ? $"({nameOf(part)} & 0x{1u << offset:x}u)" : $"({nameOf(part)} << {offset})");
            offset += netlist[part].Width;
        }

        return string.Join(" | ", parts);
    }
}
