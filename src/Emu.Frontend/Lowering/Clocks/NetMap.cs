using Emu.Netlists;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>A map from nets to nets, in pages, since one moment may look at a million nets and the next at a dozen.</summary>
internal sealed class NetMap
{
    private const int PageSize = 256;

    /// <summary>An entry is one more than the index of its net, so that a new page is empty.</summary>
    private int[]?[] pages = [];

    public NetId? Find(NetId key)
    {
        var (page, slot) = Math.DivRem(key.Index, PageSize);
        return page < pages.Length && pages[page]?[slot] is > 0 and int entry ? new NetId(entry - 1) : null;
    }

    /// <summary>Returns the value.</summary>
    public NetId Add(NetId key, NetId value)
    {
        var (page, slot) = Math.DivRem(key.Index, PageSize);
        if (page >= pages.Length)
        {
            Array.Resize(ref pages, 2 * (page + 1));
        }

        (pages[page] ??= new int[PageSize])[slot] = value.Index + 1;
        return value;
    }
}
