using System.Buffers;
using Emu.Cluster.V1;
using Google.Protobuf;

namespace Emu.Cluster.Jobs;

/// <summary>
/// Cuts one log of a job into pages, and holds those that the store does not have yet. A job that resumes from a checkpoint
/// writes the very bytes that it wrote before, so whatever lies before the end of the stored log is dropped by its offset.
/// </summary>
internal sealed class LogWriter
{
    private readonly int pageBytes;

    /// <summary>From the page that <see cref="Stored"/> lies in. The last is never full.</summary>
    private readonly List<Page> pages = [new()];

    /// <param name="log">Which one.</param>
    /// <param name="position">Its length at the cycle from which the run starts.</param>
    /// <param name="stored">Its length in the store, which is no less.</param>
    /// <param name="lastPage">The stored page that is not full, if there is one.</param>
    public LogWriter(Log log, long position, long stored, LogPage? lastPage)
    {
        pageBytes = PageBytesOf(log);
        Stored = stored;
        Position = Length = stored - (stored % pageBytes);
        foreach (var piece in lastPage is null ? [] : PiecesOf(lastPage, 0, (int)(stored % pageBytes)))
        {
            Write(piece.Data.Span, piece.IsError);
        }

        if (Length != stored || position > stored)
        {
            throw new InvalidDataException("the job's stored output is damaged");
        }

        Position = position;
    }

    /// <summary>How far the run has got.</summary>
    public long Position { get; private set; }

    /// <summary>How far any run has got.</summary>
    public long Length { get; private set; }

    public long Stored { get; private set; }

    /// <summary>Text comes in drops, and each rewrites a page. Samples pack well only with many steps in a page.</summary>
    public static int PageBytesOf(Log log) => log == Log.Text ? 32 << 10 : 1 << 20;

    /// <summary>The bytes of a page from one offset in it up to another.</summary>
    public static IEnumerable<OutputPiece> PiecesOf(LogPage page, int from, int to)
    {
        int[] bounds = [0, .. page.Switches, page.Data.Length];
        for (int piece = 0; piece + 1 < bounds.Length; piece++)
        {
            int start = Math.Max(from, bounds[piece]);
            int end = Math.Min(to, bounds[piece + 1]);
            if (start < end)
            {
                yield return new OutputPiece { Data = UnsafeByteOperations.UnsafeWrap(page.Data.Memory[start..end]), IsError = piece % 2 == 1 };
            }
        }
    }

    public void Write(ReadOnlySpan<byte> bytes, bool isError = false)
    {
        int repeated = (int)Math.Min(bytes.Length, Length - Position);
        Position += bytes.Length;
        Length = Math.Max(Length, Position);
        for (bytes = bytes[repeated..]; !bytes.IsEmpty;)
        {
            var (data, switches) = pages[^1];
            if (isError != (switches.Count % 2 == 1))
            {
                switches.Add(data.WrittenCount);
            }

            int count = Math.Min(bytes.Length, pageBytes - data.WrittenCount);
            data.Write(bytes[..count]);
            bytes = bytes[count..];
            if (data.WrittenCount == pageBytes)
            {
                pages.Add(new Page());
            }
        }
    }

    /// <summary>The pages that bring the store up to <see cref="Length"/>, with their numbers. Later writes leave them as they are.</summary>
    public ImmutableArray<(long Number, LogPage Page)> Unstored() => Length == Stored
        ? []
        : [.. pages.Where(page => page.Data.WrittenCount > 0).Select((page, index) => ((Stored / pageBytes) + index, page.ToMessage()))];

    public void NoteStored(long length)
    {
        pages.RemoveRange(0, (int)((length / pageBytes) - (Stored / pageBytes)));
        Stored = length;
    }

    private sealed record Page(ArrayBufferWriter<byte> Data, List<int> Switches)
    {
        public Page()
            : this(new ArrayBufferWriter<byte>(), [])
        {
        }

        public LogPage ToMessage() => new() { Data = UnsafeByteOperations.UnsafeWrap(Data.WrittenMemory), Switches = { Switches } };
    }
}
