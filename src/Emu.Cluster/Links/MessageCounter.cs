namespace Emu.Cluster.Links;

/// <summary>Counts the gRPC messages that have begun in the bytes that an HTTP/2 server sends for one call. It only looks on.</summary>
internal sealed class MessageCounter
{
    private const int FrameHeaderBytes = 9;
    private const int MessagePrefixBytes = 5;
    private const byte EndStream = 0x1;
    private const byte Padded = 0x8;

    private readonly byte[] header = new byte[FrameHeaderBytes];
    private int headerBytes;
    private int leftInFrame;
    private int prefixBytes;
    private uint length;
    private long leftInMessage;

    private enum FrameType
    {
        Data = 0,
        Headers = 1,
        Reset = 3,
        GoAway = 7,
    }

    public long Begun { get; private set; }

    /// <summary>Whether the call is ending, or the count can no longer be trusted.</summary>
    public bool IsOver { get; private set; }

    private FrameType Type => (FrameType)header[3];

    public void Look(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int count = Math.Min(bytes.Length, leftInFrame > 0 ? leftInFrame : FrameHeaderBytes - headerBytes);
            if (leftInFrame > 0)
            {
                LookAtData(Type == FrameType.Data ? bytes[..count] : []);
                leftInFrame -= count;
            }
            else
            {
                bytes[..count].CopyTo(header.AsSpan(headerBytes));
                if ((headerBytes += count) == FrameHeaderBytes)
                {
                    BeginFrame();
                }
            }

            bytes = bytes[count..];
        }
    }

    private void BeginFrame()
    {
        headerBytes = 0;
        leftInFrame = (header[0] << 16) | (header[1] << 8) | header[2];
        IsOver |= Type is FrameType.Reset or FrameType.GoAway
            || (Type is FrameType.Data or FrameType.Headers && (header[4] & (EndStream | Padded)) != 0);
    }

    /// <summary>A message is a flag byte, its length in four bytes, and so many bytes.</summary>
    private void LookAtData(ReadOnlySpan<byte> data)
    {
        while (!data.IsEmpty)
        {
            int skipped = (int)Math.Min(data.Length, leftInMessage);
            leftInMessage -= skipped;
            if (skipped == 0)
            {
                Begun += prefixBytes == 0 ? 1 : 0;
                length = (length << 8) | data[0];
                prefixBytes = (prefixBytes + 1) % MessagePrefixBytes;
                leftInMessage = prefixBytes == 0 ? length : 0;
            }

            data = data[Math.Max(skipped, 1)..];
        }
    }
}
