using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>The combinational cells of Yosys, with the widths and signs that its <c>simlib.v</c> gives them.</summary>
internal sealed class Operators(NetTable nets, Masks masks, TriStates triStates)
{
    private readonly Logic logic = nets.Logic;
    private readonly Arithmetic arithmetic = new(nets);
    private readonly Selectors selectors = new(nets);

    public NetId Lower(Node node)
    {
        int width = node.Cell.Output.Length;
        var result = Bitwise(node, width) ?? Selection(node, width) ?? Test(node) ?? arithmetic.Lower(node, width) ?? Gate(node);
        return logic.Resize(result ?? throw new RefusalException(LoweringDiagnostics.UnknownCell(node.Cell.Type, node.Cell.Span)), width);
    }

    private NetId? Bitwise(Node node, int width) => node.Cell.Type switch
    {
        "$pos" => arithmetic.Operand(node, "A", width),
        "$not" or "$_NOT_" => logic.Not(arithmetic.Operand(node, "A", width)),
        "$and" or "$_AND_" => arithmetic.Binary(CellKind.And, node, width),
        "$or" or "$_OR_" => arithmetic.Binary(CellKind.Or, node, width),
        "$xor" or "$_XOR_" => arithmetic.Binary(CellKind.Xor, node, width),
        "$xnor" or "$_XNOR_" => logic.Not(arithmetic.Binary(CellKind.Xor, node, width)),
        "$slice" => logic.Slice(nets.Read(node, "A", node.Cell.Number("OFFSET") + width), node.Cell.Number("OFFSET"), width),
        "$concat" => nets.Read(node, [.. node.Cell["A"], .. node.Cell["B"]]),
        RepeatedModules.BoundaryType => logic.Boundary(nets.Read(node, "A")),
        _ => null,
    };

    private NetId? Selection(Node node, int width) => node.Cell.Type switch
    {
        "$mux" or "$pmux" or "$_MUX_" => selectors.Priority(node, bits => nets.Read(node, bits)),
        "$bmux" => selectors.Indexed(nets.Read(node, "A"), node, width),
        "$lut" => selectors.Table(node),
        "$sop" => selectors.SumOfProducts(node),
        "$demux" => selectors.Demultiplexed(node),
        "$bwmux" => masks.Blend(nets.Read(node, "S", width), nets.Read(node, "B", width), nets.Read(node, "A", width)),
        "$tribuf" => logic.Mux(nets.Read(node, "EN", 1), nets.Read(node, "A", width), logic.Zero(width)),
        _ => null,
    };

    private NetId? Test(Node node) => node.Cell.Type switch
    {
        "$reduce_and" => node.Cell["A"].Length == 0 ? logic.Bit(true) : logic.All(nets.Read(node, "A")),
        "$reduce_or" or "$reduce_bool" => Truth(node, "A"),
        "$reduce_xor" => logic.Parity(nets.Read(node, "A")),
        "$reduce_xnor" => logic.Not(logic.Parity(nets.Read(node, "A"))),
        "$logic_not" => logic.Not(Truth(node, "A")),
        "$logic_and" => logic.And(Truth(node, "A"), Truth(node, "B")),
        "$logic_or" => logic.Or(Truth(node, "A"), Truth(node, "B")),
        "$eq" => Compare(CellKind.Equal, node, "A", "B"),
        "$ne" => logic.Not(Compare(CellKind.Equal, node, "A", "B")),
        "$eqx" => Identical(node),
        "$nex" => logic.Not(Identical(node)),
        "$bweqx" => logic.Not(arithmetic.Binary(CellKind.Xor, node, node.Cell.Output.Length)),
        "$lt" => Less(node, "A", "B"),
        "$gt" => Less(node, "B", "A"),
        "$le" => logic.Not(Less(node, "B", "A")),
        "$ge" => logic.Not(Less(node, "A", "B")),
        _ => null,
    };

    private NetId? Gate(Node node)
    {
        return node.Cell.Type switch
        {
            "$_NAND_" => logic.Not(logic.And(Pin("A"), Pin("B"))),
            "$_NOR_" => logic.Not(logic.Or(Pin("A"), Pin("B"))),
            "$_ANDNOT_" => logic.And(Pin("A"), logic.Not(Pin("B"))),
            "$_ORNOT_" => logic.Or(Pin("A"), logic.Not(Pin("B"))),
            "$_NMUX_" => logic.Not(logic.Mux(Pin("S"), Pin("B"), Pin("A"))),
            "$_AOI3_" => logic.Not(logic.Or(logic.And(Pin("A"), Pin("B")), Pin("C"))),
            "$_OAI3_" => logic.Not(logic.And(logic.Or(Pin("A"), Pin("B")), Pin("C"))),
            "$_AOI4_" => logic.Not(logic.Or(logic.And(Pin("A"), Pin("B")), logic.And(Pin("C"), Pin("D")))),
            "$_OAI4_" => logic.Not(logic.And(logic.Or(Pin("A"), Pin("B")), logic.Or(Pin("C"), Pin("D")))),
            _ => null,
        };

        NetId Pin(string port) => nets.Read(node, port, 1);
    }

    private NetId Truth(Node node, string port) => node.Cell[port].Length == 1 ? nets.Read(node, port) : logic.Any(nets.Read(node, port));

    private NetId Less(Node node, string left, string right) =>
        Compare(Arithmetic.IsSigned(node.Cell) ? CellKind.LessSigned : CellKind.Less, node, left, right);

    private NetId Compare(CellKind kind, Node node, string left, string right)
    {
        int width = Math.Max(1, Math.Max(node.Cell[left].Length, node.Cell[right].Length));
        bool signed = Arithmetic.IsSigned(node.Cell);
        return logic.Binary(kind, logic.Resize(nets.Read(node, left), width, signed), logic.Resize(nets.Read(node, right), width, signed));
    }

    /// <summary>As in Verilator, no signal is ever <c>=== 'x</c>, and only a tri-state net is ever <c>=== 'z</c>.</summary>
    private NetId Identical(Node node)
    {
        var (a, b) = (node.Cell["A"], node.Cell["B"]);
        if (a.Contains(Bit.Unknown) || b.Contains(Bit.Unknown))
        {
            return logic.Bit(a.SequenceEqual(b));
        }

        var equal = Compare(CellKind.Equal, node, "A", "B");
        if (!a.Contains(Bit.Floating) && !b.Contains(Bit.Floating))
        {
            return equal;
        }

        int width = Math.Max(a.Length, b.Length);
        return logic.And(equal, logic.Equal(Floating(a), Floating(b)));

        NetId Floating(int[] bits) => logic.Resize(logic.Not(triStates.Driven(node, bits)), width, Arithmetic.IsSigned(node.Cell));
    }
}
