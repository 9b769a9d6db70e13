using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Netlists.Storage;

/// <summary>Writes the binary form of a netlist, which caches hold and nodes receive. Equal netlists give equal bytes.</summary>
internal sealed class NetlistWriter
{
    public const uint Magic = 0x4E554D45;
    public const int Version = 2;

    private readonly BinaryWriter writer;
    private readonly Dictionary<string, int> strings = [];

    private NetlistWriter(BinaryWriter writer) => this.writer = writer;

    public static byte[] ToBytes(Netlist netlist)
    {
        using var stream = new MemoryStream();
        Write(netlist, stream);
        return stream.ToArray();
    }

    public static void Write(Netlist netlist, Stream stream)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(Magic);
        writer.Write(Version);
        netlist.Timebase.Write(writer);
        var parts = new NetlistWriter(writer);
        parts.WriteAll(netlist.Scopes, parts.Write);
        parts.WriteAll(netlist.Cells, parts.Write);
        parts.WriteAll(netlist.Inputs, parts.Write);
        parts.WriteAll(netlist.Outputs, parts.Write);
        parts.WriteAll(netlist.Registers, parts.Write);
        parts.WriteAll(netlist.Memories, parts.Write);
        parts.WriteAll(netlist.Writes, parts.Write);
        parts.WriteAll(netlist.Effects, parts.Write);
        parts.WriteAll(netlist.Signals, parts.Write);
    }

    private void WriteAll<T>(ImmutableArray<T> items, Action<T> write)
    {
        Write(items.Length);
        foreach (var item in items)
        {
            write(item);
        }
    }

    private void Write(long number) => writer.Write7BitEncodedInt64(number);

    private void Write(ImmutableArray<NetId> nets)
    {
        Write(nets.Length);
        foreach (var net in nets)
        {
            Write(net.Index);
        }
    }

    /// <summary>A string is spelled out once, and then named by its number.</summary>
    private void Write(string text)
    {
        bool isNew = strings.TryAdd(text, strings.Count);
        Write(strings[text]);
        if (isNew)
        {
            writer.Write(text);
        }
    }

    private void WriteValue(BigInteger value)
    {
        byte[] bytes = value.IsZero ? [] : value.ToByteArray(isUnsigned: true);
        Write(bytes.Length);
        writer.Write(bytes);
    }

    private void Write(Origin origin)
    {
        Write(origin.Scope);
        Write(origin.Span.File ?? "");
        Write(origin.Span.Line);
    }

    private void Write(Scope scope)
    {
        Write(scope.Name);
        Write(scope.Parent);
        Write(scope.Module);
    }

    private void Write(Cell cell)
    {
        writer.Write((byte)cell.Kind);
        Write(cell.Width);
        Write(cell.Inputs);
        Write(cell.Index);
        WriteValue(cell.Value);
        Write(cell.Origin);
    }

    private void Write(InputPort input)
    {
        Write(input.Name);
        Write(input.Width);
        Write(input.Origin);
    }

    private void Write(NamedNet named)
    {
        Write(named.Name);
        Write(named.Net.Index);
        Write(named.Origin);
        Write(named.LowIndex);
    }

    private void Write(Register register)
    {
        Write(register.Name);
        Write(register.Width);
        Write(register.Next.Index);
        WriteValue(register.Initial);
        Write(register.Origin);
    }

    private void Write(Memory memory)
    {
        Write(memory.Name);
        Write(memory.Width);
        Write(memory.Depth);
        Write(memory.FirstIndex);
        WriteAll(memory.Contents.Segments, Write);
        Write(memory.Origin);
    }

    private void Write(MemorySegment segment)
    {
        Write(segment.Address);
        Write(segment.Words.Length);
        writer.Write(MemoryMarshal.AsBytes(segment.Words.AsSpan()));
    }

    private void Write(MemoryWrite write)
    {
        Write(write.Memory);
        Write(write.Enable.Index);
        Write(write.Address.Index);
        Write(write.Data.Index);
        Write(write.Mask.Index);
        Write(write.Origin);
    }

    private void Write(Effect effect)
    {
        writer.Write((byte)effect.Kind);
        Write(effect.Enable.Index);
        Write(effect.Arguments);
        WriteAll(effect.Format, Write);
        Write(effect.Origin);
    }

    private void Write(FormatPiece piece)
    {
        writer.Write((byte)piece.Conversion);
        Write(piece.Literal);
        Write(piece.Argument);
        Write(piece.FieldWidth);
        writer.Write((byte)piece.Padding);
    }
}
