using Emu.Netlists.Engines;

namespace Emu.Fpga.Virtual;

/// <summary>
/// The host's UART, on the two pins of a <see cref="Fabric"/>: 8 bits, no parity, one stop bit. It drives and samples once in each
/// bit time. Both ends count the same clock, so each bit that the board sends is sampled exactly once, whatever its phase.
/// </summary>
internal sealed class SerialPins(IEngine engine, int clocksPerBit)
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

    public void Advance(int bitTimes)
    {
        for (int bit = 0; bit < bitTimes; bit++)
        {
            if (sending == 0 && ToBoard.TryDequeue(out byte next))
            {
                sending = (1 << (FrameBits - 1)) | (next << 1);
            }

            engine.SetInput(0, [sending == 0 ? 1UL : (ulong)sending & 1]);
            sending >>= 1;
            for (long left = clocksPerBit; left > 0;)
            {
                left -= engine.Advance(left);
            }

            Sample((int)engine.Evaluate(0)[0]);
        }
    }

    /// <summary>Takes one clock, unless a byte is under way in either direction.</summary>
    public bool TryIdleStep()
    {
        if (IsSending || receivedBits > 0)
        {
            return false;
        }

        engine.Advance(1);
        Sample((int)engine.Evaluate(0)[0]);
        return true;
    }

    private void Sample(int level)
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
