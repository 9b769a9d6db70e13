using Emu.Frontend.Lowering;

namespace Emu.Frontend.Import;

/// <summary>
/// Slang turns most <c>'z</c> constants into <c>'x</c>, which also stands for the arms that a case can never reach. Only
/// in a module whose source has a <c>'z</c> are they taken to float, so that elsewhere two drivers are still an error.
/// </summary>
internal static class FloatingArms
{
    private static readonly string[] Operands = ["A", "B"];

    public static void Restore(YosysModule module)
    {
        var scopes = module.Wires.Where(wire => wire.Name == Marks.FloatsMarker).Select(wire => wire.Scope).ToHashSet();
        module.Wires.RemoveAll(wire => wire.Name == Marks.FloatsMarker);
        foreach (var cell in module.Cells.Where(cell => scopes.Contains(cell.Scope) && cell.Type is "$mux" or "$pmux" or "$eqx" or "$nex"))
        {
            foreach (string port in Operands)
            {
                cell[port] = Array.ConvertAll(cell[port], bit => bit == Bit.Unknown ? Bit.Floating : bit);
            }
        }
    }
}
