using System.Runtime.InteropServices;
using Emu.Cluster.Links;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Runtime;
using Google.Protobuf;

namespace Emu.Cluster.Jobs;

/// <summary>
/// Takes a job's output and checkpoints on the run's thread, and holds them for the task that stores them, so that the run
/// does not wait for the store. It is bounded: a store that is slow or away holds the design back.
/// </summary>
internal sealed class Journal(LogWriter text, LogWriter samples, AsyncDoorbell keeper) : ISampleObserver
{
    public const int MostHeldBytes = 8 << 20;

    /// <summary>Not a <see cref="Lock"/>, which cannot be waited on.</summary>
    private readonly object gate = new();
    private (long Cycle, StoredCheckpoint Message)? checkpoint;
    private bool isClosed;

    public Stream Output => new TextStream(this, isError: false);

    public Stream Error => new TextStream(this, isError: true);

    public void OnSample(long step, int effect, ReadOnlySpan<ulong> arguments)
    {
        Write(samples, MemoryMarshal.AsBytes<long>([step, effect, arguments.Length]), isError: false);
        Write(samples, MemoryMarshal.AsBytes(arguments), isError: false);
    }

    /// <summary>Only when the logs hold exactly the events before the snapshot's cycle. It replaces one that still waits.</summary>
    public void Keep(long cycle, ByteString snapshot, IEnumerable<HandshakeTally> handshakes)
    {
        lock (gate)
        {
            var message = new StoredCheckpoint
            {
                Snapshot = snapshot,
                TextBytes = text.Position,
                SampleBytes = samples.Position,
                Handshakes = { handshakes },
            };
            checkpoint = (cycle, message);
        }

        keeper.Ring();
    }

    /// <summary>What is to be stored now. Each must be stored, and noted, before the next is taken.</summary>
    public Instalment Take()
    {
        ImmutableArray<(long Number, LogPage Page)> textPages, samplePages;
        (long From, long To) textRange, sampleRange;
        (long Cycle, StoredCheckpoint Message)? taken;
        lock (gate)
        {
            (textPages, textRange) = (text.Unstored(), (text.Stored, text.Length));
            (samplePages, sampleRange) = (samples.Unstored(), (samples.Stored, samples.Length));
            taken = checkpoint;
            checkpoint = null;
        }

        var files = ImmutableArray.CreateBuilder<JobFile>();
        long pageBytes = Pack(Log.Text, textPages) + Pack(Log.Samples, samplePages);
        if (taken is not var (cycle, message))
        {
            return new Instalment(files.ToImmutable(), textRange, sampleRange, pageBytes, null);
        }

        files.Add(JobFile.Of(JobFile.Checkpoint, message));
        return new Instalment(files.ToImmutable(), textRange, sampleRange, pageBytes, (cycle, files[^1].Bytes!.Length));

        long Pack(Log log, ImmutableArray<(long Number, LogPage Page)> pages)
        {
            long full = 0;
            foreach (var (number, page) in pages)
            {
                files.Add(JobFile.Of(JobFile.Page(log, number), page));
                full += page.Data.Length == LogWriter.PageBytesOf(log) ? files[^1].Bytes!.Length : 0;
            }

            return full;
        }
    }

    public void NoteStored(Instalment instalment)
    {
        lock (gate)
        {
            text.NoteStored(instalment.Text.To);
            samples.NoteStored(instalment.Samples.To);
            Monitor.Pulse(gate);
        }
    }

    /// <summary>Nothing more will be stored, so nothing is held, and no writer waits.</summary>
    public void Close()
    {
        lock (gate)
        {
            isClosed = true;
            Monitor.Pulse(gate);
        }
    }

    private void Write(LogWriter log, ReadOnlySpan<byte> bytes, bool isError)
    {
        lock (gate)
        {
            while (!isClosed && log.Length - log.Stored > MostHeldBytes)
            {
                Monitor.Wait(gate);
            }

            if (!isClosed)
            {
                log.Write(bytes, isError);
            }

            if (log.Length - log.Stored > MostHeldBytes / 4)
            {
                keeper.Ring();
            }
        }
    }

    private void WriteText(ReadOnlySpan<byte> bytes, bool isError) => Write(text, bytes, isError);

    private sealed class TextStream(Journal journal, bool isError) : Stream
    {
        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        public override void Write(ReadOnlySpan<byte> buffer) => journal.WriteText(buffer, isError);

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override void Flush()
        {
        }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
