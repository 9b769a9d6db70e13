using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Access;

/// <summary>The most that a node takes from one job.</summary>
internal sealed record Limits
{
    /// <summary>Batches are about 1 MiB, but one token or event is never split, and the widest value takes 8 MiB.</summary>
    public const int MessageBytes = 64 << 20;

    public const int Partitions = 4096;

    /// <summary>The netlists as they are sent, with the contents of their memories.</summary>
    public long DesignBytes { get; init; } = 8L << 30;

    public long Cells { get; init; } = 50_000_000;

    /// <summary>What the state and the channels of a job's partitions on this node may take. By default, all that the machine or container has.</summary>
    public long MemoryBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long OutputBytes { get; init; } = 16L << 30;

    public void CheckDesignBytes(long bytes) => Check(bytes <= DesignBytes, () => AccessDiagnostics.DesignTooLarge(bytes, DesignBytes));

    public void CheckCells(long cells) => Check(cells <= Cells, () => AccessDiagnostics.TooManyCells(cells, Cells));

    public void CheckMemoryBytes(long bytes) => Check(bytes <= MemoryBytes, () => AccessDiagnostics.TooMuchMemory(bytes, MemoryBytes));

    public void CheckOutputBytes(long bytes) => Check(bytes <= OutputBytes, () => AccessDiagnostics.TooMuchOutput(OutputBytes));

    public static void CheckPartitions(int count) => Check(count <= Partitions, () => AccessDiagnostics.TooManyPartitions(count, Partitions));

    private static void Check(bool fits, Func<Diagnostic> refusal)
    {
        if (!fits)
        {
            throw new RefusalException(refusal());
        }
    }
}
