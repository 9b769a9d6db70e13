using System.Text;
using System.Text.RegularExpressions;
using Emu.Cluster.Access;
using Emu.Cluster.Control;
using Emu.Cluster.V1;
using Emu.Runtime.Reporting;
using Google.Protobuf;

namespace Emu.Cluster.Dashboard;

/// <summary>The end of what a job has printed.</summary>
internal sealed partial class OutputTail(IReadOnlyList<OutputPiece> pieces, long totalBytes)
{
    private const int MostBytes = 32 << 10;

    public string Caption => totalBytes == 0 ? "" : $"all {ByteSize.Format(totalBytes)}";

    public static async Task<OutputTail> ReadAsync(IClusterView cluster, JobSummary job) =>
        new(await PiecesAsync(cluster, job, Math.Max(0, job.OutputBytes - MostBytes)).ToListAsync(), job.OutputBytes);

    /// <summary>Ends where the summary says, however fast the job prints.</summary>
    public static async IAsyncEnumerable<OutputPiece> PiecesAsync(IClusterView cluster, JobSummary job, long from)
    {
        while (from < job.OutputBytes && await cluster.ReadAsync(job.Id, Log.Text, from) is [_, ..] read)
        {
            foreach (var piece in read.TakeWhile(_ => from < job.OutputBytes))
            {
                int length = (int)Math.Min(piece.Data.Length, job.OutputBytes - from);
                from += length;
                yield return new OutputPiece { IsError = piece.IsError, Data = UnsafeByteOperations.UnsafeWrap(piece.Data.Memory[..length]) };
            }
        }
    }

    public Markup ToMarkup() => Markup.Concat(Runs().Select((run, index) =>
    {
        string text = TerminalCodes().Replace(Encoding.UTF8.GetString([.. run.Bytes]), "");
        bool startsMidLine = index == 0 && totalBytes > MostBytes;
        text = startsMidLine ? "…\n" + text[(text.IndexOf('\n', StringComparison.Ordinal) + 1)..] : text;
        return Markup.Of($"<span class=\"{(run.IsError ? "error" : "")}\">{text}</span>");
    }));

    /// <summary>Colours and other codes that only a terminal understands.</summary>
    [GeneratedRegex(@"\e\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f]")]
    private static partial Regex TerminalCodes();

    /// <summary>Neighbouring pieces of one stream are joined, since a character or a code may span two.</summary>
    private List<(bool IsError, List<byte> Bytes)> Runs()
    {
        var runs = new List<(bool IsError, List<byte> Bytes)>();
        foreach (var piece in pieces)
        {
            if (runs.Count == 0 || runs[^1].IsError != piece.IsError)
            {
                runs.Add((piece.IsError, []));
            }

            runs[^1].Bytes.AddRange(piece.Data.Span);
        }

        return runs;
    }
}
