using System.Buffers.Binary;
using System.IO.Hashing;

namespace Emu.Fpga.Link;

/// <summary>A frame is its body and a CRC-32, with two byte values escaped, and then a flag.</summary>
internal static class Framing
{
    public const byte Flag = 0x7E;
    public const byte Escape = 0x7D;
    public const byte Flip = 0x20;
    public const int CrcBytes = 4;

    public static void Write(ReadOnlySpan<byte> body, List<byte> line)
    {
        Span<byte> crc = stackalloc byte[CrcBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(crc, Crc32.HashToUInt32(body));
        WriteEscaped(body, line);
        WriteEscaped(crc, line);
        line.Add(Flag);
    }

    private static void WriteEscaped(ReadOnlySpan<byte> bytes, List<byte> line)
    {
        foreach (byte value in bytes)
        {
            if (value is Flag or Escape)
            {
                line.Add(Escape);
                line.Add((byte)(value ^ Flip));
            }
            else
            {
                line.Add(value);
            }
        }
    }
}

internal enum FrameEnd
{
    None,
    Intact,
    Damaged,
}

/// <summary>Finds frames in any stream of bytes. Each flag starts it afresh.</summary>
internal sealed class FrameReader(int mostBodyBytes)
{
    private readonly byte[] frame = new byte[mostBodyBytes + Framing.CrcBytes];
    private int length;
    private int bodyLength;
    private bool isEscaped;
    private bool isTooLong;

    /// <summary>That of an intact frame, until the next byte is read.</summary>
    public ReadOnlySpan<byte> Body => frame.AsSpan(0, bodyLength);

    public FrameEnd Read(byte value)
    {
        if (value == Framing.Flag)
        {
            return End();
        }

        if (value != Framing.Escape)
        {
            isTooLong |= length == frame.Length;
            if (!isTooLong)
            {
                frame[length++] = isEscaped ? (byte)(value ^ Framing.Flip) : value;
            }
        }

        isEscaped = value == Framing.Escape;
        return FrameEnd.None;
    }

    private FrameEnd End()
    {
        bodyLength = Math.Max(0, length - Framing.CrcBytes);
        bool isIntact = !isTooLong && bodyLength > 0
            && Crc32.HashToUInt32(Body) == BinaryPrimitives.ReadUInt32LittleEndian(frame.AsSpan(bodyLength));
        length = 0;
        isEscaped = false;
        isTooLong = false;
        return isIntact ? FrameEnd.Intact : FrameEnd.Damaged;
    }
}
