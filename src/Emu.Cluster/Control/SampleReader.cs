using System.Buffers;
using System.Runtime.InteropServices;
using Emu.Runtime;

namespace Emu.Cluster.Control;

/// <summary>Plays a job's log of samples to observers. The log comes in pieces that end anywhere.</summary>
internal sealed class SampleReader(ImmutableArray<ISampleObserver> observers)
{
    private const int HeaderWords = 3;

    private readonly ArrayBufferWriter<byte> bytes = new();

    public void Read(ReadOnlySpan<byte> piece)
    {
        bytes.Write(piece);
        var words = MemoryMarshal.Cast<byte, ulong>(bytes.WrittenSpan);
        int used = 0;
        while (words[used..] is [var step, var effect, var count, .. var rest] && count <= (ulong)rest.Length)
        {
            foreach (var observer in observers)
            {
                observer.OnSample((long)step, (int)effect, rest[..(int)count]);
            }

            used += HeaderWords + (int)count;
        }

        byte[] unfinished = bytes.WrittenSpan[(used * sizeof(ulong))..].ToArray();
        bytes.ResetWrittenCount();
        bytes.Write(unfinished);
    }
}
