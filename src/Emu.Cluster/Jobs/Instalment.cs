using Emu.Cluster.Stores;
using Emu.Cluster.V1;

namespace Emu.Cluster.Jobs;

/// <summary>
/// All that a job has produced since the store last took some. It is stored in one change, so a checkpoint is never ahead of the logs.
/// </summary>
/// <param name="Files">Pages, and perhaps a checkpoint.</param>
/// <param name="Text">The length of that log in the store before, and after.</param>
/// <param name="Samples">Likewise.</param>
/// <param name="PageBytes">What the full pages take.</param>
/// <param name="Checkpoint">Its cycle, and what it takes.</param>
internal sealed record Instalment(
    ImmutableArray<JobFile> Files,
    (long From, long To) Text,
    (long From, long To) Samples,
    long PageBytes,
    (long Cycle, long Bytes)? Checkpoint)
{
    /// <summary>False if the store has lost what it once took, so that these pages would leave a gap.</summary>
    public bool Continues(JobRecord record) => record.Summary.OutputBytes >= Text.From && record.SampleBytes >= Samples.From;

    /// <summary>The record may have it already, if the answer to a write was lost.</summary>
    public void AddTo(JobRecord record)
    {
        bool isNew = record.Summary.OutputBytes == Text.From && record.SampleBytes == Samples.From;
        record.PageBytes += isNew ? PageBytes : 0;
        record.Summary.OutputBytes = Text.To;
        record.SampleBytes = Samples.To;
        if (Checkpoint is var (cycle, bytes))
        {
            record.Summary.CheckpointCycle = cycle;
            record.SnapshotBytes = bytes;
            record.Setbacks = 0;
        }
    }
}
