using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;

namespace Emu.Fpga.Link;

/// <summary>The rows of a memory, or the registers as rows of one byte.</summary>
internal sealed record StateSection(int? Memory, long Rows, int Width)
{
    public int RowBytes => (Width + 7) / 8;

    public int Bytes => (int)Rows * RowBytes;
}

/// <summary>
/// A partition's state as bytes: all registers side by side, and then each memory with its rows in whole bytes.
/// A memory that is never written is not state, but part of the logic.
/// </summary>
internal sealed class StateLayout
{
    private readonly Netlist netlist;
    private readonly int[] sectionOf;

    public StateLayout(Netlist netlist)
    {
        this.netlist = netlist;
        var written = netlist.Writes.Select(write => write.Memory).Distinct().Order();
        Sections =
        [
            new StateSection(null, Math.Max(1, (netlist.Registers.Sum(register => register.Width) + 7) / 8), 8),
            .. written.Select(memory => new StateSection(memory, netlist.Memories[memory].Depth, netlist.Memories[memory].Width)),
        ];
        Bytes = Sections.Sum(section => section.Bytes);
        sectionOf = new int[netlist.Memories.Length];
        foreach (var (number, section) in Sections.Index().Skip(1))
        {
            sectionOf[section.Memory!.Value] = number;
        }
    }

    public ImmutableArray<StateSection> Sections { get; }

    public int Bytes { get; }

    /// <summary>Zero for a memory that has none.</summary>
    public int SectionOf(int memory) => sectionOf[memory];

    /// <summary>The netlist's initial values.</summary>
    public byte[] PackInitial()
    {
        var bytes = new byte[Bytes];
        int bit = 0;
        foreach (var register in netlist.Registers)
        {
            foreach (var (index, part) in (register.Initial << (bit % 8)).ToByteArray(isUnsigned: true).Index())
            {
                bytes[(bit / 8) + index] |= part;
            }

            bit += register.Width;
        }

        int start = Sections[0].Bytes;
        foreach (var section in Sections.Skip(1))
        {
            var rows = new PagedMemory(netlist.Memories[section.Memory!.Value]);
            for (int row = 0; row < section.Rows; row++, start += section.RowBytes)
            {
                MemoryMarshal.AsBytes(rows.Read(row))[..section.RowBytes].CopyTo(bytes.AsSpan(start));
            }
        }

        return bytes;
    }

    /// <summary>The netlist, with this state as its initial values.</summary>
    public Netlist Unpack(ReadOnlySpan<byte> bytes)
    {
        var registers = netlist.Registers.ToBuilder();
        int bit = 0;
        foreach (var (index, register) in netlist.Registers.Index())
        {
            var around = new BigInteger(bytes[(bit / 8)..((bit + register.Width + 7) / 8)], isUnsigned: true);
            registers[index] = register with { Initial = Bits.Truncate(around >> (bit % 8), register.Width) };
            bit += register.Width;
        }

        var memories = netlist.Memories.ToBuilder();
        int start = Sections[0].Bytes;
        foreach (var section in Sections.Skip(1))
        {
            int memory = section.Memory!.Value;
            memories[memory] = memories[memory] with { Contents = ImageOf(section, bytes.Slice(start, section.Bytes)) };
            start += section.Bytes;
        }

        return netlist with { Registers = registers.ToImmutable(), Memories = memories.ToImmutable() };
    }

    private static MemoryImage ImageOf(StateSection section, ReadOnlySpan<byte> bytes)
    {
        var image = new MemoryImage.Collector();
        var words = new ulong[Bits.WordCount(section.Width)];
        for (int row = 0; row < section.Rows; row++)
        {
            TokenBytes.Read(bytes.Slice(row * section.RowBytes, section.RowBytes), section.Width, words);
            image.Add(row, words);
        }

        return image.ToImage();
    }
}
