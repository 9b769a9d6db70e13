namespace Emu.Runtime.Snapshots;

/// <summary>Asks a run for snapshots as it goes.</summary>
/// <param name="Keep">
/// Takes each, on the thread that called the run. At that moment the output streams and the observers have been given exactly
/// what came before the snapshot, and the streams have been flushed. It is not called at the limit, or once the design has
/// stopped. What it throws ends the run.
/// </param>
internal sealed record CheckpointOptions(Action<Snapshot> Keep)
{
    /// <summary>The time between two. With neither this nor <see cref="Cycles"/>, see <see cref="Cadence"/>.</summary>
    public TimeSpan? Period { get; init; }

    /// <summary>One is taken at each multiple of this many cycles, and <see cref="Period"/> is not used.</summary>
    public long? Cycles { get; init; }

    /// <summary>Asked often, on the run's thread. While it holds, the next one is taken as soon as can be: in about a second.</summary>
    public Func<bool>? IsUrgent { get; init; }

    /// <summary>
    /// If set, they may lack the state that no effect can show, which then need not be computed. They can still resume a run that
    /// has the same options.
    /// </summary>
    public bool OnlyToResume { get; init; }
}
