using System.Numerics;

namespace Emu.Netlists.Building;

/// <summary>
/// Makes cells. Each request is simplified first, so the result may be an existing net or another kind of cell,
/// and equal requests give the same net.
/// </summary>
internal sealed class Logic
{
    private readonly CellTable cells;
    private readonly WiringRules wiring;
    private readonly AlgebraRules algebra;
    private readonly Dictionary<int, int> boundaries = [];

    public Logic(bool shareAcrossScopes = false)
    {
        cells = new CellTable(shareAcrossScopes);
        wiring = new WiringRules(this);
        algebra = new AlgebraRules(this);
    }

    /// <summary>The origin given to new cells.</summary>
    public Origin Origin { get; set; }

    public int Count => cells.Count;

    public Cell this[NetId net] => cells[net];

    public int WidthOf(NetId net) => cells[net].Width;

    public BigInteger? ValueOf(NetId net) => cells[net].Kind == CellKind.Constant ? cells[net].Value : null;

    public bool IsZero(NetId net) => cells[net] is { Kind: CellKind.Constant, Value.IsZero: true };

    public bool IsOnes(NetId net) => cells[net] is { Kind: CellKind.Constant } cell && cell.Value == Bits.Ones(cell.Width);

    public NetId Constant(int width, BigInteger value) => cells.Add(CellKind.Constant, width, [], 0, Bits.Truncate(value, width), default);

    public NetId Bit(bool value) => Constant(1, value ? 1 : 0);

    public NetId Zero(int width) => Constant(width, 0);

    public NetId Ones(int width) => Constant(width, -1);

    public NetId Not(NetId a) => Make(CellKind.Not, WidthOf(a), [a]);

    public NetId And(NetId a, NetId b) => Binary(CellKind.And, a, b);

    public NetId Or(NetId a, NetId b) => Binary(CellKind.Or, a, b);

    public NetId Xor(NetId a, NetId b) => Binary(CellKind.Xor, a, b);

    public NetId Add(NetId a, NetId b) => Binary(CellKind.Add, a, b);

    public NetId Subtract(NetId a, NetId b) => Binary(CellKind.Subtract, a, b);

    public NetId Equal(NetId a, NetId b) => Binary(CellKind.Equal, a, b);

    public NetId Less(NetId a, NetId b) => Binary(CellKind.Less, a, b);

    /// <summary>Any cell of two inputs: bitwise, arithmetic, a shift or a comparison.</summary>
    public NetId Binary(CellKind kind, NetId a, NetId b) =>
        Make(kind, kind is CellKind.Equal or CellKind.Less or CellKind.LessSigned ? 1 : WidthOf(a), [a, b]);

    public NetId Any(NetId a) => Not(Equal(a, Zero(WidthOf(a))));

    public NetId All(NetId a) => Equal(a, Ones(WidthOf(a)));

    public NetId Parity(NetId a) => Make(CellKind.Parity, 1, [a]);

    public NetId Mux(NetId select, NetId whenOne, NetId whenZero) => Make(CellKind.Mux, WidthOf(whenOne), [select, whenOne, whenZero]);

    /// <summary>Each call gives a new cell, even where two ports of an instance happen to carry one value.</summary>
    public NetId Boundary(NetId a)
    {
        int serial = boundaries.GetValueOrDefault(Origin.Scope);
        boundaries[Origin.Scope] = serial + 1;
        return Make(CellKind.Boundary, WidthOf(a), [a], serial);
    }

    public NetId Slice(NetId a, int offset, int width) => Make(CellKind.Slice, width, [a], offset);

    /// <summary>The parts side by side, least significant first.</summary>
    public NetId Concat(params ReadOnlySpan<NetId> parts)
    {
        int width = 0;
        foreach (var part in parts)
        {
            width += WidthOf(part);
        }

        return Make(CellKind.Concat, width, parts);
    }

    /// <summary>Truncates or extends.</summary>
    public NetId Resize(NetId a, int width, bool signed = false)
    {
        if (width <= WidthOf(a))
        {
            return Slice(a, 0, width);
        }

        return signed ? Make(CellKind.SignExtend, width, [a]) : Concat(a, Zero(width - WidthOf(a)));
    }

    /// <summary>Any cell but a constant.</summary>
    public NetId Make(CellKind kind, int width, ReadOnlySpan<NetId> inputs, int index = 0) => kind switch
    {
        CellKind.Input or CellKind.Register or CellKind.MemoryRead or CellKind.Boundary => Verbatim(kind, width, inputs, index),
        _ when AreConstant(inputs) => Fold(kind, width, inputs, index),
        CellKind.Slice => wiring.Slice(inputs[0], index, width),
        CellKind.Concat => wiring.Concat(inputs, width),
        CellKind.SignExtend => wiring.SignExtend(inputs[0], width),
        _ => algebra.Simplify(kind, width, inputs),
    };

    /// <summary>Exactly this cell, with no simplification.</summary>
    public NetId Verbatim(CellKind kind, int width, ReadOnlySpan<NetId> inputs, int index = 0) =>
        cells.Add(kind, width, inputs, index, BigInteger.Zero, Origin);

    /// <summary>A cell like one of another netlist, with its origin, on these inputs.</summary>
    public NetId Copy(Cell cell, ReadOnlySpan<NetId> inputs)
    {
        Origin = cell.Origin;
        return cell.Kind == CellKind.Constant ? Constant(cell.Width, cell.Value) : Make(cell.Kind, cell.Width, inputs, cell.Index);
    }

    public void Adopt(ImmutableArray<Cell> existing) => cells.Adopt(existing);

    public ImmutableArray<Cell> ToImmutable() => cells.ToImmutable();

    private bool AreConstant(ReadOnlySpan<NetId> nets)
    {
        foreach (var net in nets)
        {
            if (cells[net].Kind != CellKind.Constant)
            {
                return false;
            }
        }

        return true;
    }

    private NetId Fold(CellKind kind, int width, ReadOnlySpan<NetId> inputs, int index)
    {
        var values = new BigInteger[inputs.Length];
        var widths = new int[inputs.Length];
        for (int position = 0; position < inputs.Length; position++)
        {
            values[position] = cells[inputs[position]].Value;
            widths[position] = WidthOf(inputs[position]);
        }

        return Constant(width, CellSemantics.Evaluate(kind, width, index, values, widths));
    }
}
