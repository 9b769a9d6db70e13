using Emu.Frontend.Lowering;
using Emu.Netlists;

namespace Emu.Frontend.Import;

/// <summary>
/// Finds the instances that slang inlined, as it must for hierarchical references and some interface ports. Every module
/// opens and closes with a marker wire. The markers' names give the paths, and since slang numbers cells as it goes,
/// the cells of an instance are those numbered between its markers.
/// </summary>
internal sealed class InlinedScopes
{
    private readonly YosysModule module;
    private readonly Dictionary<string, int> paths = [];
    private readonly HashSet<YosysCell> placed = [];
    private readonly Dictionary<int, YosysCell> readers = [];

    private InlinedScopes(YosysModule module)
    {
        this.module = module;
    }

    /// <summary>Needs the cells in source order. Afterwards, all names are relative to their scopes.</summary>
    public static void Recover(YosysModule module)
    {
        var markers = module.Wires.FindAll(wire => IsMarker(wire.Name)).ToLookup(wire => wire.Bits[0], wire => wire.Name);
        module.Wires.RemoveAll(wire => IsMarker(wire.Name));
        if (markers.Count <= 2)
        {
            return;
        }

        var scopes = new InlinedScopes(module);
        scopes.PlaceNumberedCells(markers);
        scopes.PlaceNames();
        scopes.PlaceByReaders();
    }

    private static bool IsMarker(string name) =>
        name.Contains(Marks.EnterMarker, StringComparison.Ordinal) || name.EndsWith(Marks.LeaveMarker, StringComparison.Ordinal);

    private void PlaceNumberedCells(ILookup<int, string> markers)
    {
        var open = new Stack<(int Scope, string Prefix)>([(0, "")]);
        foreach (var cell in module.Cells.Where(cell => cell.Name.StartsWith('$') && cell.Name.Skip(1).All(char.IsAsciiDigit)))
        {
            string marker = cell.Role == CellRole.Buffer && cell.Output is [int bit] ? markers[bit].FirstOrDefault("") : "";
            if (marker.Split(Marks.EnterMarker, 2) is [{ Length: > 0 } prefix, string name]
                && prefix.StartsWith(open.Peek().Prefix, StringComparison.Ordinal))
            {
                module.Scopes.Add(new Scope(prefix[open.Peek().Prefix.Length..^1], open.Peek().Scope, name));
                paths[prefix] = module.Scopes.Count - 1;
                open.Push((paths[prefix], prefix));
            }
            else if (open.Count > 1 && marker == open.Peek().Prefix + Marks.LeaveMarker)
            {
                open.Pop();
            }

            cell.Scope = open.Peek().Scope;
            placed.Add(cell);
        }
    }

    private void PlaceNames()
    {
        for (int index = 0; index < module.Wires.Count; index++)
        {
            var (scope, name) = Split(module.Wires[index].Name);
            module.Wires[index] = module.Wires[index] with { Scope = scope, Name = name };
        }

        foreach (var (id, memory) in module.Memories.ToList())
        {
            var (scope, name) = Split(memory.Name);
            module.Memories[id] = memory with { Scope = scope, Name = name };
        }

        foreach (var cell in module.Cells)
        {
            string prefix = cell.Name.StartsWith(StateNames.DriverPrefix, StringComparison.Ordinal) ? StateNames.DriverPrefix : "";
            if (prefix.Length > 0 || !cell.Name.StartsWith('$'))
            {
                (cell.Scope, string name) = Split(cell.Name[prefix.Length..]);
                cell.Name = prefix + name;
                placed.Add(cell);
            }
        }
    }

    /// <summary>The cells that Yosys made afterwards, such as the muxes of an <c>if</c>, belong with whatever reads them.</summary>
    private void PlaceByReaders()
    {
        foreach (var cell in module.Cells)
        {
            foreach (int bit in cell.Connections.Where(port => !cell.IsOutput(port.Key)).SelectMany(port => port.Value))
            {
                readers.TryAdd(bit, cell);
            }
        }

        foreach (var cell in module.Cells)
        {
            int scope = ScopeOf(cell);
            if (cell.Role == CellRole.MemoryRead && module.Memories.GetValueOrDefault(cell.MemoryId) is { IsTable: true } table)
            {
                module.Memories[cell.MemoryId] = table with { Scope = scope };
            }
        }
    }

    private int ScopeOf(YosysCell cell)
    {
        if (placed.Add(cell) && cell.Output.Select(readers.GetValueOrDefault).FirstOrDefault(reader => reader is not null) is YosysCell reader)
        {
            cell.Scope = ScopeOf(reader);
        }

        return cell.Scope;
    }

    private (int Scope, string Name) Split(string path)
    {
        var lookup = paths.GetAlternateLookup<ReadOnlySpan<char>>();
        for (int dot = path.LastIndexOf('.'); dot > 0; dot = path.LastIndexOf('.', dot - 1))
        {
            if (lookup.TryGetValue(path.AsSpan(0, dot + 1), out int scope))
            {
                return (scope, path[(dot + 1)..]);
            }
        }

        return (0, path);
    }
}
