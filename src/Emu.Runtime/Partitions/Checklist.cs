using System.Runtime.CompilerServices;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Partitions;

/// <summary>The done flags of a node's ports. The open ones are listed, so that waiting for one port of many is cheap.</summary>
internal struct Checklist
{
    private readonly int count;

    /// <summary>First the ports, with the open ones at the front; then for each port the round in which it was ticked.</summary>
    private readonly CacheLines memory;
    private long round = 1;

    public Checklist(int count)
    {
        this.count = count;
        memory = new CacheLines(2 * count);
        Open = count;
        for (int port = 0; port < count; port++)
        {
            memory.Counter(port) = port;
        }
    }

    public int Open { get; private set; }

    public readonly bool IsComplete => Open == 0;

    public readonly bool this[int port] => memory.Counter(count + port) == round;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int OpenAt(int position) => (int)memory.Counter(position);

    /// <summary>Ticks an open port. Those at lower positions stay where they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void TickAt(int position)
    {
        int port = OpenAt(position);
        Open--;
        memory.Counter(position) = memory.Counter(Open);
        memory.Counter(Open) = port;
        memory.Counter(count + port) = round;
    }

    public void Clear()
    {
        round++;
        Open = count;
    }
}
