using System.Numerics;
using System.Runtime.CompilerServices;
using Emu.Kernels.Code;
using Emu.Kernels.Generation;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;

namespace Emu.Kernels.Execution;

/// <summary>A kernel's frame, seen as the registers, memories and inputs of the netlist that it was made from.</summary>
internal sealed class KernelState : IDisposable
{
    private const int RowsInChunk = 512;

    private readonly Netlist netlist;
    private readonly int[] firstRegisterWord;
    private readonly int[] firstMemoryWord;
    private readonly int[] firstInputWord;
    private ImmutableArray<(long Offset, int Bytes)> smallParts;

    /// <summary>All state is zero at first.</summary>
    public KernelState(Netlist netlist, KernelLayout layout)
        : this(netlist, layout, new NativeBuffer(layout.BytesBelow, layout.BytesAbove))
    {
    }

    /// <summary>Sees one lane of a frame.</summary>
    public KernelState(Netlist netlist, KernelLayout layout, NativeBuffer frame)
    {
        this.netlist = netlist;
        Layout = layout;
        Frame = frame;
        firstRegisterWord = FirstWords(netlist.Registers.Select(register => register.Width));
        firstMemoryWord = FirstWords(netlist.Memories.Select(memory => memory.Width));
        firstInputWord = FirstWords(netlist.Inputs.Select(input => input.Width));
        foreach (var (place, value) in layout.Constants)
        {
            Frame[place] = value;
        }
    }

    public KernelLayout Layout { get; }

    public NativeBuffer Frame { get; }

    /// <summary>All of the frame but the memories that a <see cref="Bookmark"/> leaves out.</summary>
    public ImmutableArray<(long Offset, int Bytes)> SmallParts => smallParts.IsDefault ? smallParts = [.. FindSmallParts()] : smallParts;

    public void Clear()
    {
        foreach (var place in Layout.Registers)
        {
            Frame[place] = 0;
        }

        foreach (var (index, memory) in netlist.Memories.Index())
        {
            foreach (var column in Columns(index))
            {
                Rows(column, 0, (int)memory.Depth).Clear();
            }
        }
    }

    /// <summary>Takes the initial values of a netlist that differs in nothing else. The state must be all zero.</summary>
    public void Load(Netlist start)
    {
        foreach (var (index, register) in start.Registers.Index().Where(pair => !pair.Item.Initial.IsZero))
        {
            WriteRegister(index, register.Initial);
        }

        foreach (var (index, memory) in start.Memories.Index())
        {
            var columns = Columns(index);
            foreach (var segment in memory.Contents.Segments)
            {
                for (int word = 0; word < segment.Words.Length; word++)
                {
                    var column = columns[word % columns.Length];
                    Frame.Write(column.Offset + ((segment.Address + (word / columns.Length)) * column.Bytes), column.Bytes, segment.Words[word]);
                }
            }
        }
    }

    public Scene ToScene() => new(
        netlist with
        {
            Registers = [.. netlist.Registers.Select((register, index) => register with { Initial = ReadRegister(index) })],
            Memories = [.. netlist.Memories.Select((memory, index) => memory with { Contents = ReadMemory(index) })],
        },
        [.. netlist.Inputs.Select((_, port) => ReadInput(port))]);

    /// <summary>Takes over the state and inputs of another kernel of the same netlist.</summary>
    public void CopyFrom(KernelState other)
    {
        CopySmallFrom(other);
        foreach (var (memory, _) in netlist.Memories.Index().Where(memory => !Bookmark.Holds(memory.Item)))
        {
            foreach (var (start, rows) in other.UsedChunks(memory))
            {
                CopyRows(other, memory, start, rows);
            }
        }
    }

    /// <summary>The same, but for the memories that a <see cref="Bookmark"/> leaves out.</summary>
    public void CopySmallFrom(KernelState other)
    {
        foreach (var (to, from) in Layout.Registers.Concat(Layout.Inputs).Zip(other.Layout.Registers.Concat(other.Layout.Inputs)))
        {
            Frame[to] = other.Frame[from];
        }

        foreach (var (index, memory) in netlist.Memories.Index().Where(memory => Bookmark.Holds(memory.Item)))
        {
            CopyRows(other, index, 0, (int)memory.Depth);
        }
    }

    /// <summary>Makes every sleeping block run in the next step, as it must after state is written from outside.</summary>
    public void WakeAll()
    {
        foreach (var word in Layout.FlagWords)
        {
            Frame[word] = uint.MaxValue;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetInput(int port, ReadOnlySpan<ulong> value)
    {
        int first = firstInputWord[port];
        for (int word = first; word < firstInputWord[port + 1]; word++)
        {
            Frame[Layout.Inputs[word]] = value[word - first];
        }
    }

    /// <summary>Where the words of the first so many ports go.</summary>
    public ReadOnlySpan<Location> PlacesOfInputs(int ports) => Layout.Inputs.AsSpan(0, firstInputWord[ports]);

    public ulong[] ReadInput(int port) => [.. Layout.Inputs[firstInputWord[port]..firstInputWord[port + 1]].Select(place => Frame[place])];

    /// <summary>This and <see cref="RowWord"/> go by the numbers of the netlist in machine words.</summary>
    public ulong RegisterWord(int register) => Frame[Layout.Registers[register]];

    public ulong RowWord(int memory, long address)
    {
        var rows = Layout.Memories[memory];
        return Frame.Read(rows.Offset + (address * rows.Bytes), rows.Bytes);
    }

    public BigInteger ReadRegister(int register)
    {
        var places = RegisterWords(register);
        var words = new ulong[places.Length];
        for (int word = 0; word < places.Length; word++)
        {
            words[word] = Frame[places[word]];
        }

        return Bits.FromWords(words);
    }

    public void WriteRegister(int register, BigInteger value)
    {
        var places = RegisterWords(register);
        var words = new ulong[places.Length];
        Bits.ToWords(value, words);
        for (int word = 0; word < places.Length; word++)
        {
            Frame[places[word]] = words[word];
        }
    }

    public BigInteger ReadRow(int memory, long address) => Read(Columns(memory), Checked(memory, address));

    public void WriteRow(int memory, long address, BigInteger value) => Write(Columns(memory), Checked(memory, address), value);

    public void WriteRow(int memory, long address, ReadOnlySpan<ulong> words) => Write(Columns(memory), Checked(memory, address), words);

    public MemoryImage ReadMemory(int memory)
    {
        var image = new MemoryImage.Collector();
        var row = new ulong[Columns(memory).Length];
        foreach (var (start, rows) in UsedChunks(memory))
        {
            for (long address = start; address < start + rows; address++)
            {
                Read(Columns(memory), address, row);
                image.Add(address, row);
            }
        }

        return image.ToImage();
    }

    public void Dispose() => Frame.Dispose();

    private static int[] FirstWords(IEnumerable<int> widths)
    {
        int total = 0;
        return [0, .. widths.Select(width => total += Bits.WordCount(width))];
    }

    private long Checked(int memory, long address) =>
        address >= 0 && address < netlist.Memories[memory].Depth ? address : throw new ArgumentOutOfRangeException(nameof(address));

    private ReadOnlySpan<Location> RegisterWords(int register) => Layout.Registers.AsSpan(firstRegisterWord[register]..firstRegisterWord[register + 1]);

    /// <summary>Each word of a memory's rows is an array of its own.</summary>
    private ReadOnlySpan<Location> Columns(int memory) => Layout.Memories.AsSpan(firstMemoryWord[memory]..firstMemoryWord[memory + 1]);

    private Span<byte> Rows(Location column, long start, int rows) => Frame.Span<byte>(column.Offset + (start * column.Bytes), rows * column.Bytes);

    private void CopyRows(KernelState other, int memory, long start, int rows)
    {
        for (int word = firstMemoryWord[memory]; word < firstMemoryWord[memory + 1]; word++)
        {
            other.Rows(other.Layout.Memories[word], start, rows).CopyTo(Rows(Layout.Memories[word], start, rows));
        }
    }

    private IEnumerable<(long Offset, int Bytes)> FindSmallParts()
    {
        var gaps =
            from memory in netlist.Memories.Index()
            where !Bookmark.Holds(memory.Item)
            from column in Columns(memory.Index).ToArray()
            orderby column.Offset
            select (column.Offset, End: column.Offset + (column.Bytes * memory.Item.Depth));
        long start = -Layout.BytesBelow;
        foreach (var (offset, end) in gaps.Append((Layout.BytesAbove, 0)))
        {
            if (offset > start)
            {
                yield return (start, checked((int)(offset - start)));
            }

            start = end;
        }
    }

    private IEnumerable<(long Start, int Rows)> UsedChunks(int memory)
    {
        long depth = netlist.Memories[memory].Depth;
        for (long start = 0; start < depth; start += RowsInChunk)
        {
            int rows = (int)Math.Min(RowsInChunk, depth - start);
            bool isUsed = false;
            foreach (var column in Columns(memory))
            {
                isUsed |= Rows(column, start, rows).ContainsAnyExcept((byte)0);
            }

            if (isUsed)
            {
                yield return (start, rows);
            }
        }
    }

    private BigInteger Read(ReadOnlySpan<Location> places, long row)
    {
        var words = new ulong[places.Length];
        Read(places, row, words);
        return Bits.FromWords(words);
    }

    private void Read(ReadOnlySpan<Location> places, long row, Span<ulong> words)
    {
        for (int word = 0; word < places.Length; word++)
        {
            words[word] = Frame.Read(places[word].Offset + (row * places[word].Bytes), places[word].Bytes);
        }
    }

    private void Write(ReadOnlySpan<Location> places, long row, BigInteger value)
    {
        var words = new ulong[places.Length];
        Bits.ToWords(value, words);
        Write(places, row, words);
    }

    private void Write(ReadOnlySpan<Location> places, long row, ReadOnlySpan<ulong> words)
    {
        for (int word = 0; word < places.Length; word++)
        {
            Frame.Write(places[word].Offset + (row * places[word].Bytes), places[word].Bytes, words[word]);
        }
    }
}
