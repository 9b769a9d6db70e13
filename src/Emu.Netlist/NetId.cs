namespace Emu.Netlists;

/// <summary>The value that one cell computes: an index into <see cref="Netlist.Cells"/>.</summary>
internal readonly record struct NetId(int Index)
{
    public override string ToString() => $"%{Index}";
}
