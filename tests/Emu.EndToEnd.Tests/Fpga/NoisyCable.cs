using Emu.Fpga.Boards;

namespace Emu.EndToEnd.Tests.Fpga;

/// <summary>Leads to a serial port, and on the way alters some bytes and drops others, in both directions.</summary>
internal sealed class NoisyCable : IDisposable
{
    private const int BytesPerFault = 100;

    private readonly Terminal host = Terminal.OpenPseudo();
    private readonly Terminal board;
    private readonly Thread[] wires;
    private volatile bool isCut;
    private int faults;

    public NoisyCable(string port)
    {
        board = Terminal.OpenPort(port, 3_000_000);
        wires = [new(() => Carry(host, board, new Random(1))), new(() => Carry(board, host, new Random(2)))];
        Array.ForEach(wires, wire => wire.Start());
    }

    public string Port => host.Path;

    public int Faults => faults;

    public void Dispose()
    {
        isCut = true;
        Array.ForEach(wires, wire => wire.Join());
        host.Dispose();
        board.Dispose();
    }

    private void Carry(Terminal from, Terminal to, Random random)
    {
        byte[] bytes = new byte[256];
        while (!isCut)
        {
            if (from.AwaitInput(TimeSpan.FromMilliseconds(50)))
            {
                to.Write([.. bytes[..from.Read(bytes)].SelectMany(Disturb)]);
            }
        }

        byte[] Disturb(byte value)
        {
            if (random.Next(BytesPerFault) > 0)
            {
                return [value];
            }

            return Interlocked.Increment(ref faults) % 2 == 0 ? [] : [(byte)(value ^ random.Next(1, 256))];
        }
    }
}
