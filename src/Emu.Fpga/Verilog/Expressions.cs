using System.Diagnostics;
using Emu.Netlists;

namespace Emu.Fpga.Verilog;

/// <summary>
/// The names of a legal netlist's parts, and its cells as Verilog. Each operator gets a wire of its own width,
/// so Verilog's rules for widening and signing an expression never come into play.
/// </summary>
internal sealed class Expressions(Netlist netlist)
{
    /// <summary>A net as an operand.</summary>
    public string this[NetId net] => netlist[net] switch
    {
        { Kind: CellKind.Constant } cell => Code.Literal(cell.Width, cell.Value),
        { Kind: CellKind.Input } cell => $"in{cell.Index}",
        { Kind: CellKind.Register } cell => Register(cell.Index),
        var cell when IsSelection(cell) => this[cell.Inputs[0]] + Code.Part(cell.Index, cell.Width),
        _ => $"n{net.Index}",
    };

    public string Register(int index) => Named('r', index, netlist.Registers[index].Origin, netlist.Registers[index].Name);

    public string Memory(int index) => Named('m', index, netlist.Memories[index].Origin, netlist.Memories[index].Name);

    /// <summary>The right-hand side of a cell's wire. Null for a cell that has none, and for a read.</summary>
    public string? Definition(Cell cell)
    {
        if (cell.Kind is CellKind.Constant or CellKind.Input or CellKind.Register or CellKind.MemoryRead || IsSelection(cell))
        {
            return null;
        }

        string a = this[cell.Inputs[0]];
        string b = cell.Inputs.Length > 1 ? this[cell.Inputs[1]] : "";
        int operandWidth = netlist[cell.Inputs[0]].Width;
        return cell.Kind switch
        {
            CellKind.Not => $"~{a}",
            CellKind.And => $"{a} & {b}",
            CellKind.Or => $"{a} | {b}",
            CellKind.Xor => $"{a} ^ {b}",
            CellKind.Add => $"{a} + {b}",
            CellKind.Subtract => $"{a} - {b}",
            CellKind.Multiply => $"{a} * {b}",
            CellKind.Divide => $"{a} / {b}",
            CellKind.DivideSigned => $"$signed({a}) / $signed({b})",
            CellKind.Remainder => $"{a} % {b}",
            CellKind.RemainderSigned => $"$signed({a}) % $signed({b})",
            CellKind.ShiftLeft => $"{a} << {b}",
            CellKind.ShiftRight => $"{a} >> {b}",
            CellKind.ShiftRightSigned => $"$signed({a}) >>> {b}",
            CellKind.Equal => $"{a} == {b}",
            CellKind.Less => $"{a} < {b}",
            CellKind.LessSigned => $"$signed({a}) < $signed({b})",
            CellKind.Parity => $"^{a}",
            CellKind.Mux => $"{a} ? {b} : {this[cell.Inputs[2]]}",
            CellKind.Concat => Code.Concat(cell.Inputs.Select(input => this[input])),
            CellKind.SignExtend => $"{{{{{cell.Width - operandWidth}{{{TopBit(cell.Inputs[0])}}}}}, {a}}}",
            _ => throw new UnreachableException($"{cell.Kind} is not legal."),
        };
    }

    /// <summary>
    /// A slice always reads a named vector, since <see cref="Netlists.Building.Logic"/> folds those of constants and slices.
    /// </summary>
    private static bool IsSelection(Cell cell) => cell.Kind == CellKind.Slice;

    private string TopBit(NetId net) => netlist[net] is var cell && IsSelection(cell)
        ? this[cell.Inputs[0]] + Code.Part(cell.Index + cell.Width - 1, 1)
        : this[net] + Code.Part(cell.Width - 1, 1);

    private string Named(char kind, int index, Origin origin, string name) =>
        $"{kind}{index}_{Code.Plain(netlist.PathOf(origin.Scope, name))}";
}
