using System.Globalization;
using Emu.Netlists.Effects;

namespace Emu.Netlists;

/// <summary>Prints a netlist for people and for tests.</summary>
internal static class NetlistText
{
    public static string Print(Netlist netlist) => string.Concat(Lines(netlist).Select(line => line + "\n"));

    private static IEnumerable<string> Lines(Netlist netlist) =>
    [
        .. netlist.Memories.Select(memory => $"memory {netlist.PathOf(memory.Origin.Scope, memory.Name)}: {memory.Depth} x {memory.Width}"),
        .. netlist.Cells.Select((cell, index) => $"%{index}:{cell.Width} = {Describe(netlist, cell)}"),
        .. netlist.Registers.Select(register =>
            $"next {netlist.PathOf(register.Origin.Scope, register.Name)} = {register.Next} from {register.Initial}"),
        .. netlist.Writes.Select(write =>
            $"write {netlist.Memories[write.Memory].Name}[{write.Address}] = {write.Data} mask {write.Mask} if {write.Enable}"),
        .. netlist.Effects.Select(effect =>
            $"{effect.Kind} \"{string.Concat(effect.Format.Select(Describe))}\" ({string.Join(' ', effect.Arguments)}) if {effect.Enable}"),
        .. netlist.Outputs.Select(output => $"output {output.Name} = {output.Net}"),
    ];

    private static string Describe(FormatPiece piece) =>
        piece.Conversion == Conversion.Literal ? piece.Literal.ReplaceLineEndings("\\n") : $"{{{piece.Argument}:{piece.Conversion}}}";

    private static string Describe(Netlist netlist, Cell cell) => cell.Kind switch
    {
        CellKind.Constant => cell.Value.ToString(CultureInfo.InvariantCulture),
        CellKind.Input => $"Input {netlist.Inputs[cell.Index].Name}",
        CellKind.Register => $"Register {netlist.PathOf(netlist.Registers[cell.Index].Origin.Scope, netlist.Registers[cell.Index].Name)}",
        CellKind.MemoryRead => $"{netlist.Memories[cell.Index].Name}[{cell.Inputs[0]}]",
        CellKind.Slice => $"Slice {cell.Inputs[0]} at {cell.Index}",
        _ => $"{cell.Kind} {string.Join(' ', cell.Inputs)}",
    };
}
