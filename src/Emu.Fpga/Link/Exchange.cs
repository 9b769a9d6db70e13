using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Emu.Fpga.Link;

/// <param name="step">The low 16 bits of the board's count of steps.</param>
/// <param name="isUnfinished">Whether the board had more to do or to send.</param>
/// <param name="payload">The next bytes of its stream of records.</param>
internal readonly ref struct Reply(ushort step, bool isUnfinished, ReadOnlySpan<byte> payload)
{
    public ushort Step { get; } = step;

    public bool IsUnfinished { get; } = isUnfinished;

    public ReadOnlySpan<byte> Payload { get; } = payload;
}

/// <summary>
/// Numbered requests and their replies, one at a time, over a line that may change or lose bytes. A request goes again at once
/// when something damaged comes back, and after a timeout when nothing does. The first request is the hello.
/// </summary>
internal sealed class Exchange(TimeSpan patience, TimeSpan byteTime)
{
    /// <summary>Above the 16 ms for which a USB serial adapter may hold a byte.</summary>
    private static readonly TimeSpan LeastTimeout = TimeSpan.FromMilliseconds(20);

    private static readonly TimeSpan FirstTimeout = TimeSpan.FromMilliseconds(200);

    private readonly FrameReader reader = new(LinkFormat.ReplyHeaderBytes + LinkFormat.MostReplyBytes);

    /// <summary>The request as it goes on the line, after a flag that ends whatever the board has of an earlier copy.</summary>
    private readonly List<byte> line = [];

    private int number = -1;
    private int copies;
    private bool isDue;
    private bool needsFlag = true;
    private TimeSpan asked;
    private TimeSpan lastActivity;
    private TimeSpan lastLook;
    private TimeSpan waited;
    private TimeSpan timeout = Min(FirstTimeout, patience / 8);

    /// <summary>The longest recent round trip. It rises at once and falls slowly, since requests differ in length.</summary>
    private TimeSpan roundTrip;

    public bool IsWaiting { get; private set; }

    /// <summary>Whether any byte has come since the present request was first sent.</summary>
    public bool HasHeardBytes { get; private set; }

    public long Retransmissions { get; private set; }

    public TimeSpan? Deadline => !IsWaiting ? null : isDue ? lastActivity : lastActivity + LongestSilence;

    public bool HasGivenUp => IsWaiting && waited >= patience;

    /// <summary>The board cannot answer before the whole request has crossed the line.</summary>
    private TimeSpan LongestSilence => timeout + (line.Count * byteTime);

    public void Ask(ReadOnlySpan<byte> payload, TimeSpan now)
    {
        number = number < 0 ? LinkFormat.HelloNumber : (number % LinkFormat.LastNumber) + 1;
        Span<byte> body = stackalloc byte[1 + payload.Length];
        body[0] = (byte)number;
        payload.CopyTo(body[1..]);
        line.Clear();
        line.Add(Framing.Flag);
        Framing.Write(body, line);
        IsWaiting = true;
        HasHeardBytes = false;
        isDue = true;
        copies = 0;
        asked = now;
        lastLook = now;
        waited = TimeSpan.Zero;
    }

    /// <summary>What is to go on the line now.</summary>
    public ReadOnlySpan<byte> Transmit(TimeSpan now)
    {
        // A long gap means that the host was held up, for which the board is not to blame.
        waited += Min(now - lastLook, patience / 4);
        lastLook = now;
        if (IsWaiting && !isDue && now - lastActivity >= LongestSilence)
        {
            timeout = Min(2 * timeout, patience / 8);
            needsFlag = true;
            isDue = true;
        }

        if (!isDue)
        {
            return [];
        }

        var bytes = CollectionsMarshal.AsSpan(line)[(needsFlag ? 0 : 1)..];
        Retransmissions += copies > 0 ? 1 : 0;
        copies++;
        isDue = false;
        needsFlag = false;
        lastActivity = now;
        return bytes;
    }

    /// <summary>Returns whether this byte ends the reply to the present request. The reply holds until the next call.</summary>
    public bool Receive(byte value, TimeSpan now, out Reply reply)
    {
        reply = default;
        lastActivity = now;
        HasHeardBytes = true;
        var end = reader.Read(value);
        isDue |= IsWaiting && end == FrameEnd.Damaged;
        var body = reader.Body;
        bool isReply = end == FrameEnd.Intact && body.Length >= LinkFormat.ReplyHeaderBytes;
        if (!isReply || !IsWaiting || (body[0] & ~LinkFormat.Unfinished) != number)
        {
            return false;
        }

        // After a retransmission nobody knows which copy was answered, so the timeout stays as it has grown (Karn's rule).
        if (copies == 1)
        {
            roundTrip = Max(now - asked, roundTrip * 0.95);
            timeout = Min(Max(3 * roundTrip, LeastTimeout), patience / 8);
        }

        IsWaiting = false;
        isDue = false;
        ushort step = BinaryPrimitives.ReadUInt16LittleEndian(body[1..]);
        reply = new Reply(step, body[0] >= LinkFormat.Unfinished, body[LinkFormat.ReplyHeaderBytes..]);
        return true;
    }

    private static TimeSpan Min(TimeSpan a, TimeSpan b) => a < b ? a : b;

    private static TimeSpan Max(TimeSpan a, TimeSpan b) => a > b ? a : b;
}
