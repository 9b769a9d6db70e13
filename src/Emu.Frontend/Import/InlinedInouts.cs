using Emu.Frontend.Lowering;

namespace Emu.Frontend.Import;

/// <summary>
/// Slang inlines no module that has an inout port, and so refuses hierarchical references into one. It is therefore told
/// that such a port is an input, which it assigns from the net outside. This makes the two one net again.
/// </summary>
internal static class InlinedInouts
{
    public static void Join(YosysModule module)
    {
        var ports = module.Wires
            .Where(wire => wire.Scope > 0 && wire.Name.StartsWith(Marks.InoutMarker, StringComparison.Ordinal))
            .Select(marker => (marker.Scope, Name: marker.Name[Marks.InoutMarker.Length..]))
            .ToHashSet();
        if (ports.Count == 0)
        {
            return;
        }

        var owners = module.Wires
            .Where(wire => ports.Contains((wire.Scope, wire.Name)))
            .SelectMany(wire => wire.Bits.Select(bit => (Bit: bit, Parent: module.Scopes[wire.Scope].Parent)))
            .ToHashSet();
        var outside = new Dictionary<int, int>();
        foreach (var connection in module.Cells.Where(cell => cell.Role == CellRole.Buffer))
        {
            foreach (var (inner, outer) in connection["Y"].Zip(connection["A"]))
            {
                if (outer >= Bit.FirstNet && owners.Contains((inner, connection.Scope)) && Outermost(outer) != inner)
                {
                    outside.TryAdd(inner, outer);
                }
            }
        }

        foreach (var cell in module.Cells)
        {
            foreach (var (port, bits) in cell.Connections.Where(port => port.Value.Any(outside.ContainsKey)).ToList())
            {
                cell[port] = Array.ConvertAll(bits, Outermost);
            }
        }

        for (int index = 0; index < module.Wires.Count; index++)
        {
            module.Wires[index] = module.Wires[index] with { Bits = Array.ConvertAll(module.Wires[index].Bits, Outermost) };
        }

        int Outermost(int bit) => outside.TryGetValue(bit, out int outer) ? Outermost(outer) : bit;
    }
}
