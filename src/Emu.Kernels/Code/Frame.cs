namespace Emu.Kernels.Code;

/// <summary>
/// Hands out the memory of one unit. Small, busy values lie together above the frame pointer;
/// memories and the frames of instances lie below it.
/// </summary>
internal sealed class Frame
{
    public const int CacheLine = 64;

    private readonly Dictionary<int, long> openWords = [];
    private int variables;

    public long BytesAbove { get; private set; }

    public long BytesBelow { get; private set; }

    public Variable NewVariable(bool isLong) => new(variables++, isLong);

    /// <summary>Values of one size fill a word together, so that alignment wastes little.</summary>
    public Location Allocate(int bytes)
    {
        if (!openWords.Remove(bytes, out long offset))
        {
            offset = AllocateWords(1).Offset;
        }

        if ((offset + bytes) % 8 != 0)
        {
            openWords[bytes] = offset + bytes;
        }

        return new Location(Space.Frame, offset, bytes);
    }

    /// <summary>Keeps later values out of the words used so far.</summary>
    public void CloseWords() => openWords.Clear();

    public Location AllocateWords(int count)
    {
        BytesAbove += 8L * count;
        return new Location(Space.Frame, BytesAbove - (8L * count), 8);
    }

    /// <summary>The first of a value for each lane. They are aligned as a whole.</summary>
    public Location AllocateVector(int bytes, int lanes)
    {
        int size = bytes * lanes;
        int alignment = Math.Min(size, CacheLine);
        BytesAbove = ((BytesAbove + alignment - 1) / alignment * alignment) + size;
        return new Location(Space.Frame, BytesAbove - size, bytes);
    }

    /// <summary>The offset of a new area below the frame pointer.</summary>
    public long AllocateBelow(long bytes)
    {
        BytesBelow += (bytes + CacheLine - 1) / CacheLine * CacheLine;
        return -BytesBelow;
    }
}
