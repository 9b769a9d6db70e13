using Emu.Cluster.Access;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Admitting;

/// <summary>The most that a node takes from one job.</summary>
internal sealed record Limits
{
    /// <summary>Batches are about 1 MiB, but one token or event is never split, and the widest value takes 8 MiB.</summary>
    public const int MessageBytes = 64 << 20;

    public const int Partitions = 4096;

    /// <summary>Protocol Buffers end at 2 GiB.</summary>
    public const long MostDesignBytes = 2000 << 20;

    /// <summary>A submission: the netlist with the first contents of its memories, and any snapshot to start from.</summary>
    public long DesignBytes { get; init; } = MostDesignBytes;

    /// <summary>A wide cell counts once for each 64 bits, which is how a kernel pays for it.</summary>
    public long Cells { get; init; } = 20_000_000;

    /// <summary>
    /// What the state and the channels of a job's partitions on this node may take. By default, all that the machine or container has.
    /// </summary>
    public long MemoryBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long OutputBytes { get; init; } = 16L << 30;

    public void CheckDesignBytes(long bytes) => Check(bytes <= DesignBytes, () => AccessDiagnostics.DesignTooLarge(bytes, DesignBytes));

    public void CheckCells(long cells) => Check(cells <= Cells, () => AccessDiagnostics.TooManyCells(cells, Cells));

    public void CheckMemoryBytes(long bytes) => Check(bytes <= MemoryBytes, () => AccessDiagnostics.TooMuchMemory(bytes, MemoryBytes));

    public void CheckOutputBytes(long bytes) => Check(bytes <= OutputBytes, () => AccessDiagnostics.TooMuchOutput(OutputBytes));

    public static void CheckPartitions(int count) =>
        Check(count <= Partitions, () => AccessDiagnostics.TooManyPartitions(count, Partitions));

    private static void Check(bool fits, Func<Diagnostic> refusal)
    {
        if (!fits)
        {
            throw new RefusalException(refusal());
        }
    }
}
