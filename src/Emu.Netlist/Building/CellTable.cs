using System.Numerics;

namespace Emu.Netlists.Building;

/// <summary>A growing list of cells in which equal cells are one.</summary>
/// <param name="shareAcrossScopes">
/// Whether cells of different instances may be one. A design keeps them apart, so that a cut separates what the RTL separates.
/// </param>
internal sealed class CellTable(bool shareAcrossScopes)
{
    private readonly List<Cell> cells = [];
    private readonly Dictionary<Cell, NetId> known = new(new SameFunction(shareAcrossScopes));

    public int Count => cells.Count;

    public Cell this[NetId net] => cells[net.Index];

    public NetId Add(CellKind kind, int width, ReadOnlySpan<NetId> inputs, int index, BigInteger value, Origin origin)
    {
        var cell = new Cell(kind, width, [.. inputs], index, value, origin);
        if (!known.TryGetValue(cell, out var net))
        {
            net = new NetId(cells.Count);
            cells.Add(cell);
            known.Add(cell, net);
        }

        return net;
    }

    /// <summary>Appends cells as they are, so that their numbers hold.</summary>
    public void Adopt(ImmutableArray<Cell> existing)
    {
        foreach (var cell in existing)
        {
            known.TryAdd(cell, new NetId(cells.Count));
            cells.Add(cell);
        }
    }

    public ImmutableArray<Cell> ToImmutable() => [.. cells];

    private sealed class SameFunction(bool shareAcrossScopes) : IEqualityComparer<Cell>
    {
        public bool Equals(Cell? x, Cell? y) =>
            x!.Kind == y!.Kind
            && x.Width == y.Width
            && x.Index == y.Index
            && x.Value == y.Value
            && ScopeOf(x) == ScopeOf(y)
            && x.Inputs.AsSpan().SequenceEqual(y.Inputs.AsSpan());

        public int GetHashCode(Cell cell)
        {
            int hash = HashCode.Combine((int)cell.Kind, cell.Width, cell.Index, cell.Value.GetHashCode(), ScopeOf(cell));
            foreach (var input in cell.Inputs)
            {
                hash = (hash * -1521134295) + input.Index;
            }

            return hash;
        }

        private int ScopeOf(Cell cell) => shareAcrossScopes || cell.Inputs.IsEmpty ? 0 : cell.Origin.Scope;
    }
}
