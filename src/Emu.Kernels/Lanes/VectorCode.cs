using System.Diagnostics;
using Emu.Netlists;
using static Emu.Kernels.Lanes.LaneForm;

namespace Emu.Kernels.Lanes;

/// <summary>The C expression for a cell in all lanes.</summary>
/// <param name="netlist">In 32-bit words.</param>
/// <param name="forms">Of each cell.</param>
/// <param name="nameOf">Gives a net that is no constant, in its own form.</param>
internal sealed class VectorCode(Netlist netlist, LaneForm[] forms, Func<NetId, string> nameOf)
{
    public static string All(ulong value, LaneForm form = W) => $"ALL_{form}(0x{value:x}u)";

    /// <summary>A word in the form that a cell of some width keeps it in.</summary>
    public static string Kept(string word, int width) => width == 1 ? $"BIT_W({word}, 0)" : word;

    public LaneForm FormOf(NetId net) => forms[net.Index];

    public string Mask(NetId net) => As(M, net);

    public string Mask(Guard guard) => guard.Level ? Mask(guard.Net) : $"~{Mask(guard.Net)}";

    public string Word(NetId net) => As(W, net);

    /// <summary>A net in any form that holds it.</summary>
    public string As(LaneForm form, NetId net) => (FormOf(net), form) switch
    {
        _ when netlist[net].Kind == CellKind.Constant => All((ulong)netlist[net].Value, form),
        var (own, _) when own == form => nameOf(net),
        (M, _) => $"ONLY_{form}({nameOf(net)}, {All(1, form)})",
        (H, W) => $"WIDEN({nameOf(net)})",
        (W, H) => $"NARROW({nameOf(net)})",
        _ => throw new UnreachableException($"{netlist[net].Width} bits are no mask."),
    };

    public string For(NetId net)
    {
        var (cell, form) = (netlist[net], FormOf(net));
        var (left, right) = (cell.Inputs[0], cell.Inputs[^1]);
        return cell.Kind switch
        {
            CellKind.Boundary => As(form, left),
            CellKind.Not => cell.Width is 1 or 32 ? $"~{As(form, left)}" : $"{As(form, left)} ^ {Ones(cell.Width, form)}",
            CellKind.And => Apply("&"),
            CellKind.Or => Apply("|"),
            CellKind.Xor => Apply("^"),
            CellKind.Add or CellKind.Subtract when form == M => Apply("^"),
            CellKind.Add => Trim(Apply("+"), cell.Width, form),
            CellKind.Subtract => Trim(Apply("-"), cell.Width, form),
            CellKind.Mux => Mux(cell, form),
            CellKind.Equal or CellKind.Less or CellKind.LessSigned => Comparison(cell.Kind, left, right),
            CellKind.Slice => Slice(cell),
            CellKind.Concat => Concat(cell, form),
            CellKind.SignExtend when FormOf(left) == M => $"ONLY_W({Mask(left)}, {Ones(cell.Width, W)})",
            CellKind.SignExtend => Trim(Signed(left), cell.Width, W),
            CellKind.Parity => $"PARITY({Word(left)})",
            _ => Kept(Arithmetic(cell), cell.Width),
        };

        string Apply(string operation) => $"{As(form, left)} {operation} {As(form, right)}";
    }

    private static string Ones(int width, LaneForm form) => All(Bits.WordOnes(width), form);

    private static string Trim(string value, int width, LaneForm form) =>
        width == (form == H ? 16 : 32) ? value : $"({value}) & {Ones(width, form)}";

    private bool IsZero(NetId net) => netlist[net] is { Kind: CellKind.Constant, Value.IsZero: true };

    /// <summary>A word whose top bit is the net's.</summary>
    private string Raised(NetId net) => $"({Word(net)} << {32 - netlist[net].Width})";

    private string Signed(NetId net) => $"(W)((SW){Raised(net)} >> {32 - netlist[net].Width})";

    private string Comparison(CellKind kind, NetId left, NetId right)
    {
        var form = FormOf(left) == W || FormOf(right) == W ? W : FormOf(left);
        var (a, b) = (As(form, left), As(form, right));
        return (kind, form) switch
        {
            (CellKind.Equal, M) => $"~({a} ^ {b})",
            (CellKind.Equal, _) => $"EQUAL_{form}({a}, {b})",
            (CellKind.Less, M) => $"~{a} & {b}",
            (CellKind.Less, W) when netlist[left].Width < 32 => $"LESS_SW({a}, {b})",
            (CellKind.Less, _) => $"LESS_{form}({a}, {b})",
            _ => $"LESS_SW({Raised(left)}, {Raised(right)})",
        };
    }

    private string Slice(Cell cell)
    {
        var (whole, form) = (cell.Inputs[0], FormOf(cell.Inputs[0]));
        if (cell.Width == 1)
        {
            return form == M ? Mask(whole) : $"BIT_{form}({As(form, whole)}, {cell.Index})";
        }

        string shifted = $"{As(form, whole)} >> {cell.Index}";
        return cell.Index + cell.Width == netlist[whole].Width ? shifted : Trim(shifted, cell.Width, form);
    }

    private string Arithmetic(Cell cell)
    {
        var (left, right) = (cell.Inputs[0], cell.Inputs[^1]);
        var (a, b) = (Word(left), Word(right));
        bool canOvershoot = netlist[right].Width > 5;
        string amount = canOvershoot ? $"({b} & 31u)" : b;
        string value = cell.Kind switch
        {
            CellKind.Multiply => $"{a} * {b}",
            CellKind.Divide => $"EACH(y ? x / y : 0, u32, {a}, {b})",
            CellKind.Remainder => $"EACH(y ? x % y : 0, u32, {a}, {b})",
            CellKind.DivideSigned => $"EACH(y ? (s64)x / y : 0, s32, {Signed(left)}, {Signed(right)})",
            CellKind.RemainderSigned => $"EACH(y ? (s64)x % y : 0, s32, {Signed(left)}, {Signed(right)})",
            CellKind.ShiftLeft => InRange($"{a} << {amount}"),
            CellKind.ShiftRight => InRange($"{a} >> {amount}"),
            CellKind.ShiftRightSigned => $"(W)((SW){Signed(left)} >> (SW){(canOvershoot ? $"AT_MOST({b}, 31u)" : b)})",
            _ => throw new UnreachableException($"{cell.Kind} is not computed."),
        };
        return cell.Kind is CellKind.Divide or CellKind.Remainder or CellKind.ShiftRight ? value : Trim(value, cell.Width, W);

        string InRange(string shifted) => canOvershoot ? $"ONLY_W(LESS_W({b}, {All(32)}), {shifted})" : shifted;
    }

    private string Mux(Cell cell, LaneForm form)
    {
        var (select, one, zero) = (Mask(cell.Inputs[0]), As(form, cell.Inputs[1]), As(form, cell.Inputs[2]));
        return (IsZero(cell.Inputs[1]), IsZero(cell.Inputs[2])) switch
        {
            (true, _) => $"ONLY_{form}(~{select}, {zero})",
            (_, true) => $"ONLY_{form}({select}, {one})",
            _ => $"MUX_{form}({select}, {one}, {zero})",
        };
    }

    private string Concat(Cell cell, LaneForm form)
    {
        var parts = new List<string>();
        ulong constant = 0;
        int offset = 0;
        foreach (var part in cell.Inputs)
        {
            if (netlist[part].Kind == CellKind.Constant)
            {
                constant |= (ulong)netlist[part].Value << offset;
            }
            else
            {
                parts.Add(FormOf(part) == M ? $"ONLY_{form}({Mask(part)}, {All(1UL << offset, form)})" : $"({As(form, part)} << {offset})");
            }

            offset += netlist[part].Width;
        }

        return string.Join(" | ", constant == 0 && parts.Count > 0 ? parts : parts.Append(All(constant, form)));
    }
}
