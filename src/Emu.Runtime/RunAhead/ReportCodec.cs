using Emu.Planning;

namespace Emu.Runtime.RunAhead;

/// <summary>A report as words. It never outlives a run, so it has no version.</summary>
internal static class ReportCodec
{
    public static void Write(Report report, int destination, ImmutableArray<Channel> channels, List<ulong> words)
    {
        var (committed, rest) = report.Closing ?? new Closing(-1, 0);
        words.AddRange((ulong)report.Sprint, (ulong)report.Reached, (ulong)committed, (ulong)rest);
        foreach (long seen in report.Seen)
        {
            words.Add((ulong)seen);
        }

        foreach (var (channel, first, runs) in report.Revisions)
        {
            var sent = channels[channel].Destination == destination ? runs.AsSpan() : [];
            words.AddRange((ulong)channel, (ulong)first, (ulong)sent.Length);
            words.AddRange(sent);
        }
    }

    /// <exception cref="InvalidDataException">The words are no report.</exception>
    public static Report Read(ReadOnlySpan<ulong> words, int sender, int partitions)
    {
        Check(words.Length >= 4 + partitions);
        var seen = ImmutableArray.CreateBuilder<long>(partitions);
        foreach (ulong count in words.Slice(4, partitions))
        {
            seen.Add((long)count);
        }

        var revisions = ImmutableArray.CreateBuilder<Revision>();
        for (var rest = words[(4 + partitions)..]; !rest.IsEmpty; rest = rest[(3 + (int)rest[2])..])
        {
            Check(rest.Length >= 3 && rest[2] <= (ulong)rest.Length - 3);
            revisions.Add(new Revision((int)rest[0], (long)rest[1], [.. rest.Slice(3, (int)rest[2])]));
        }

        return new Report((long)words[0], sender, (long)words[1], seen.MoveToImmutable(), revisions.DrainToImmutable())
        {
            Closing = (long)words[2] < 0 ? null : new Closing((long)words[2], (long)words[3]),
        };

        void Check(bool fits)
        {
            if (!fits)
            {
                throw new InvalidDataException($"a report of partition {sender} is cut short");
            }
        }
    }
}
