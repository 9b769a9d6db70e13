using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using Emu.Netlists.Effects;
using Emu.Netlists.Passes;
using Emu.Netlists.State;

namespace Emu.Netlists.Storage;

/// <summary>Reads and checks what <see cref="NetlistWriter"/> wrote.</summary>
internal sealed class NetlistReader
{
    private readonly BinaryReader reader;
    private readonly Action<long>? vetCount;
    private readonly long length;
    private readonly List<string> strings = [];

    private NetlistReader(BinaryReader reader, Action<long>? vetCount)
    {
        this.reader = reader;
        this.vetCount = vetCount;
        length = reader.BaseStream.Length;
    }

    public static Netlist FromBytes(byte[] bytes) => Read(new MemoryStream(bytes));

    /// <param name="seekable">Holds the netlist.</param>
    /// <param name="vetCount">Told the length of each list, such as that of the cells, before it is read. It may throw.</param>
    /// <exception cref="InvalidDataException">The stream does not hold a well-formed netlist of this version.</exception>
    public static Netlist Read(Stream seekable, Action<long>? vetCount = null)
    {
        using var reader = new BinaryReader(seekable, Encoding.UTF8, leaveOpen: true);
        try
        {
            if (reader.ReadUInt32() != NetlistWriter.Magic || reader.ReadInt32() != NetlistWriter.Version)
            {
                throw new InvalidDataException($"Not a netlist of format version {NetlistWriter.Version}.");
            }

            var netlist = new NetlistReader(reader, vetCount).ReadNetlist();
            Invariants.Check(netlist, after: "reading");
            return netlist;
        }
        catch (Exception cause) when (cause is IOException or FormatException or OverflowException or ArgumentOutOfRangeException)
        {
            throw new InvalidDataException("The netlist is damaged.", cause);
        }
    }

    private Netlist ReadNetlist() => new()
    {
        Timebase = Timebase.Read(reader),
        Scopes = All(() => new Scope(Text(), Number(), Text())),
        Cells = All(() => new Cell((CellKind)reader.ReadByte(), Number(), Nets(), Number(), Value(), Origin())),
        Inputs = All(() => new InputPort(Text(), Number(), Origin())),
        Outputs = All(Named),
        Registers = All(() => new Register(Text(), Number(), Net(), Value(), Origin())),
        Memories = All(() => new Memory(Text(), Number(), Long(), Long(), new MemoryImage(All(Segment)), Origin())),
        Writes = All(() => new MemoryWrite(Number(), Net(), Net(), Net(), Net(), Origin())),
        Effects = All(() => new Effect((EffectKind)reader.ReadByte(), Net(), Nets(), All(Piece), Origin())),
        Signals = All(Named),
    };

    private ImmutableArray<T> All<T>(Func<T> read)
    {
        int count = Count();
        vetCount?.Invoke(count);
        var items = new T[count];
        for (int index = 0; index < items.Length; index++)
        {
            items[index] = read();
        }

        return ImmutableCollectionsMarshal.AsImmutableArray(items);
    }

    private long Long() => reader.Read7BitEncodedInt64();

    private int Number() => checked((int)Long());

    private int Count(int leastBytesEach = 1)
    {
        int count = Number();
        return count >= 0 && count <= length / leastBytesEach ? count : throw new EndOfStreamException();
    }

    private NetId Net() => new(Number());

    private ImmutableArray<NetId> Nets() => All(Net);

    private NamedNet Named() => new(Text(), Net(), Origin(), Number());

    private FormatPiece Piece() => new((Conversion)reader.ReadByte(), Text(), Number(), Number(), (Padding)reader.ReadByte());

    private BigInteger Value() => new(reader.ReadBytes(Count()), isUnsigned: true);

    private string Text()
    {
        int number = Number();
        if (number == strings.Count)
        {
            strings.Add(reader.ReadString());
        }

        return strings[number];
    }

    private Origin Origin()
    {
        int scope = Number();
        string file = Text();
        return new Origin(scope, new SourceSpan(file.Length == 0 ? null : file, Number()));
    }

    private MemorySegment Segment()
    {
        long address = Long();
        var words = new ulong[Count(sizeof(ulong))];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(words.AsSpan()));
        return new MemorySegment(address, ImmutableCollectionsMarshal.AsImmutableArray(words));
    }
}
