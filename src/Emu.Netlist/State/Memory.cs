namespace Emu.Netlists.State;

/// <summary>An array of rows, addressed from zero. As with registers, nothing relies on its first contents.</summary>
/// <param name="Name">Unique in its scope.</param>
/// <param name="Width">Bits in a row.</param>
/// <param name="Depth">Number of rows.</param>
/// <param name="FirstIndex">The RTL's index of row zero, as in <c>mem[20:23]</c>.</param>
/// <param name="Contents">What it holds before the first step.</param>
/// <param name="Origin">Its declaration.</param>
internal sealed record Memory(string Name, int Width, long Depth, long FirstIndex, MemoryImage Contents, Origin Origin);

/// <summary>When enabled and in range, replaces the bits of a row that are set in the mask.</summary>
internal sealed record MemoryWrite(int Memory, NetId Enable, NetId Address, NetId Data, NetId Mask, Origin Origin)
{
    public IEnumerable<NetId> Nets => [Enable, Address, Data, Mask];
}
