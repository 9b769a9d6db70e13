using Emu.Fpga.Boards;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Offloading;

/// <summary>
/// A board that the operator of a standing node has handed over to it. The node programs it for each job that needs another
/// bitstream.
/// </summary>
internal sealed class AttachedBoard(Board board, string port)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50);

    private int isTaken;

    /// <summary>What it was last programmed with, if that is known to be there still.</summary>
    private byte[]? loaded;

    public Board Board => board;

    public string Port => port;

    /// <summary>Waits for the job before, which may take a moment to be cleared away after the scheduler has given up on it.</summary>
    public IDisposable Take(CancellationToken cancellation)
    {
        while (Interlocked.Exchange(ref isTaken, 1) == 1)
        {
            Task.Delay(Poll, cancellation).GetAwaiter().GetResult();
        }

        return new Tenure(this);
    }

    public void Load(byte[] bitstream, CancellationToken cancellation)
    {
        if (loaded.AsSpan().SequenceEqual(bitstream))
        {
            return;
        }

        loaded = null;
        using var folder = new TemporaryFolder("program");
        string file = folder["board.bin"];
        File.WriteAllBytes(file, bitstream);
        board.Programmer!.Load(file, port, cancellation);

        loaded = bitstream;
    }

    /// <summary>The board did not answer as it should, so the next job programs it again.</summary>
    public void Forget() => loaded = null;

    private sealed class Tenure(AttachedBoard board) : IDisposable
    {
        public void Dispose() => Volatile.Write(ref board.isTaken, 0);
    }
}
