using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>Sums, products, quotients, powers and shifts. A result may be wider than the cell's output, which takes its low bits.</summary>
internal sealed class Arithmetic(NetTable nets)
{
    private readonly Logic logic = nets.Logic;

    /// <summary>An operation on two operands is signed only if both are.</summary>
    public static bool IsSigned(YosysCell cell) => cell.Flag("A_SIGNED") && (!cell.Has("B") || cell.Flag("B_SIGNED"));

    public NetId Operand(Node node, string port, int width) => logic.Resize(nets.Read(node, port), width, IsSigned(node.Cell));

    public NetId Binary(CellKind kind, Node node, int width) => logic.Binary(kind, Operand(node, "A", width), Operand(node, "B", width));

    public NetId? Lower(Node node, int width) => node.Cell.Type switch
    {
        "$neg" => Negative(Operand(node, "A", width)),
        "$add" => Binary(CellKind.Add, node, width),
        "$sub" => Binary(CellKind.Subtract, node, width),
        "$mul" => Binary(CellKind.Multiply, node, width),
        "$div" or "$mod" or "$divfloor" or "$modfloor" => Division(node, width),
        "$pow" => Power(node, width),
        "$shl" or "$sshl" => logic.Binary(CellKind.ShiftLeft, Shifted(node, width), nets.Read(node, "B")),
        "$shr" or "$sshr" or "$shift" or "$shiftx" => ShiftRight(node, width),
        "$alu" => Alu(node, node.Cell["Y"].Length),
        "$fa" => FullAdder(node, node.Cell["Y"].Length),
        "$lcu" => Carries(logic.Or(nets.Read(node, "P", width), nets.Read(node, "G", width)), nets.Read(node, "G", width), nets.Read(node, "CI", 1)),
        "$macc_v2" => SumOfTerms(node, width),
        _ => null,
    };

    private NetId Negative(NetId value) => logic.Subtract(logic.Zero(logic.WidthOf(value)), value);

    private NetId Sign(NetId value) => logic.Slice(value, logic.WidthOf(value) - 1, 1);

    private NetId Shifted(Node node, int width) =>
        logic.Resize(nets.Read(node, "A"), width, node.Cell.Flag("A_SIGNED") && node.Cell.Type != "$shiftx");

    private NetId ShiftRight(Node node, int width)
    {
        var cell = node.Cell;
        var value = Shifted(node, Math.Max(width, cell["A"].Length));
        var amount = nets.Read(node, "B");
        var kind = cell.Type == "$sshr" && cell.Flag("A_SIGNED") ? CellKind.ShiftRightSigned : CellKind.ShiftRight;
        var right = logic.Resize(logic.Binary(kind, value, amount), width);
        return cell.Type is "$shift" or "$shiftx" && cell.Flag("B_SIGNED")
            ? logic.Mux(Sign(amount), logic.Binary(CellKind.ShiftLeft, logic.Resize(value, width), Negative(amount)), right)
            : right;
    }

    private NetId Division(Node node, int outputWidth)
    {
        var cell = node.Cell;
        int width = Math.Max(outputWidth, Math.Max(cell["A"].Length, cell["B"].Length));
        bool wantsQuotient = cell.Type is "$div" or "$divfloor";
        if (!IsSigned(cell))
        {
            return Binary(wantsQuotient ? CellKind.Divide : CellKind.Remainder, node, width);
        }

        var truncated = Binary(wantsQuotient ? CellKind.DivideSigned : CellKind.RemainderSigned, node, width);
        if (cell.Type is "$div" or "$mod")
        {
            return truncated;
        }

        var divisor = Operand(node, "B", width);
        var isNegative = logic.Xor(Sign(Operand(node, "A", width)), Sign(divisor));
        var roundedUp = logic.And(isNegative, logic.Any(Binary(CellKind.RemainderSigned, node, width)));
        return logic.Mux(roundedUp, logic.Add(truncated, wantsQuotient ? logic.Ones(width) : divisor), truncated);
    }

    private NetId Power(Node node, int outputWidth)
    {
        int width = Math.Max(outputWidth, node.Cell["A"].Length);
        var radix = Shifted(node, width);
        var exponent = nets.Read(node, "B");
        var one = logic.Constant(width, 1);
        var power = logic.ValueOf(radix) == 2 ? logic.Binary(CellKind.ShiftLeft, one, exponent) : BySquaring(radix, exponent);
        if (!node.Cell.Flag("B_SIGNED"))
        {
            return power;
        }

        // With a negative exponent, only 1 and -1 give more than a fraction.
        var isMinusOne = logic.And(logic.Bit(node.Cell.Flag("A_SIGNED")), logic.All(radix));
        var isWhole = logic.Or(logic.Not(Sign(exponent)), logic.Or(logic.Equal(radix, one), isMinusOne));
        return logic.Mux(isWhole, power, logic.Zero(width));
    }

    private NetId BySquaring(NetId radix, NetId exponent)
    {
        var power = logic.Constant(logic.WidthOf(radix), 1);
        for (int bit = 0; bit < logic.WidthOf(exponent); bit++)
        {
            power = logic.Mux(logic.Slice(exponent, bit, 1), logic.Binary(CellKind.Multiply, power, radix), power);
            radix = logic.Binary(CellKind.Multiply, radix, radix);
        }

        return power;
    }

    /// <summary>The carry out of each bit of a sum.</summary>
    private NetId Carries(NetId a, NetId b, NetId carryIn)
    {
        int width = logic.WidthOf(a);
        var (wideA, wideB) = (logic.Resize(a, width + 1), logic.Resize(b, width + 1));
        var sum = logic.Add(logic.Add(wideA, wideB), logic.Resize(carryIn, width + 1));
        return logic.Slice(logic.Xor(sum, logic.Xor(wideA, wideB)), 1, width);
    }

    private NetId Alu(Node node, int width)
    {
        var a = Operand(node, "A", width);
        var b = logic.Xor(Operand(node, "B", width), logic.Resize(nets.Read(node, "BI", 1), width, signed: true));
        var carryIn = nets.Read(node, "CI", 1);
        return logic.Concat(logic.Add(logic.Add(a, b), logic.Resize(carryIn, width)), logic.Xor(a, b), Carries(a, b, carryIn));
    }

    private NetId FullAdder(Node node, int width)
    {
        var (a, b, c) = (nets.Read(node, "A", width), nets.Read(node, "B", width), nets.Read(node, "C", width));
        var half = logic.Xor(a, b);
        return logic.Concat(logic.Xor(half, c), logic.Or(logic.And(a, b), logic.And(half, c)));
    }

    private NetId SumOfTerms(Node node, int width)
    {
        const int SizeDigits = 16;
        var cell = node.Cell;
        var sum = logic.Zero(width);
        var taken = new Dictionary<string, int>();
        for (int term = 0; term < cell.Number("NPRODUCTS"); term++)
        {
            var product = logic.Binary(CellKind.Multiply, Take("A", term), Take("B", term));
            sum = cell.Flag("PRODUCT_NEGATED", term) ? logic.Subtract(sum, product) : logic.Add(sum, product);
        }

        for (int term = 0; term < cell.Number("NADDENDS"); term++)
        {
            sum = cell.Flag("ADDEND_NEGATED", term) ? logic.Subtract(sum, Take("C", term)) : logic.Add(sum, Take("C", term));
        }

        return sum;

        NetId Take(string port, int term)
        {
            int size = Enumerable.Range(0, SizeDigits).Sum(digit => cell.Flag(port + "_WIDTHS", (term * SizeDigits) + digit) ? 1 << digit : 0);
            int start = taken.GetValueOrDefault(port);
            taken[port] = start + size;
            return logic.Resize(nets.Read(node, [.. cell[port].Skip(start).Take(size)]), width, cell.Flag(port + "_SIGNED", term));
        }
    }
}
