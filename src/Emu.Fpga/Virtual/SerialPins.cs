namespace Emu.Fpga.Virtual;

/// <summary>
/// The host's UART, on two pins of a <see cref="Fabric"/>: 8 bits, no parity, one stop bit. It drives and samples once in each
/// bit time. Both ends count the same clock, so each bit that the board sends is sampled exactly once, whatever its phase.
/// </summary>
internal sealed class SerialPins
{
    private const int FrameBits = 10;

    /// <summary>The bits of the byte being sent that are still to go, lowest first. The stop bit is the highest that is set.</summary>
    private int sending;
    private int receiving;
    private int receivedBits;

    public Queue<byte> ToBoard { get; } = [];

    public List<byte> FromBoard { get; } = [];

    /// <summary>For how many bit times the board has sent nothing.</summary>
    public long SilentBits { get; private set; }

    public bool IsSending => sending != 0 || ToBoard.Count > 0;

    public bool IsReceiving => receivedBits > 0;

    /// <summary>The level of the board's receive pin in the next bit time.</summary>
    public ulong Drive()
    {
        if (sending == 0 && ToBoard.TryDequeue(out byte next))
        {
            sending = (1 << (FrameBits - 1)) | (next << 1);
        }

        ulong level = sending == 0 ? 1UL : (ulong)sending & 1;
        sending >>= 1;
        return level;
    }

    public void Sample(int level)
    {
        if (receivedBits == 0 && level == 1)
        {
            SilentBits++;
            return;
        }

        SilentBits = 0;
        receiving |= level << receivedBits++;
        if (receivedBits == FrameBits)
        {
            FromBoard.Add((byte)(receiving >> 1));
            (receiving, receivedBits) = (0, 0);
        }
    }
}
