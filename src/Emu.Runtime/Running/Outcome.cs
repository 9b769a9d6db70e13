using Emu.Netlists;
using Emu.Runtime.Events;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Running;

/// <summary>What to execute a netlist for.</summary>
/// <param name="Steps">The limit, or <see cref="long.MaxValue"/>.</param>
/// <param name="WantsDigest">Whether to hash the state at the limit.</param>
internal readonly record struct RunGoal(long Steps, bool WantsDigest)
{
    public static RunGoal Endless { get; } = new(long.MaxValue, WantsDigest: false);

    public static RunGoal Of(RunOptions options, Timebase timebase) => options.Cycles is long cycles
        ? new RunGoal(timebase.StepsIn(cycles), options.HashState && options.HasStateAccess)
        : Endless;
}

/// <summary>How far an execution went, cut or uncut. Its <see cref="IEventSink"/> knows whether the design stopped it.</summary>
internal sealed record Outcome(
    long Steps,
    DateTime StartedAt,
    TimeSpan Duration,
    ImmutableArray<PartitionReport> Partitions,
    StateDigest? Digest)
{
    public Stall? Stall { get; init; }

    public Pace? Pace { get; init; }

    /// <summary>The steps that a snapshot stood for.</summary>
    public long FirstStep { get; init; }

    public int Rollbacks { get; init; }

    public Snapshot? Snapshot { get; init; }

    public RunResult ToResult(Ending? ending, RunGoal goal, Timebase timebase)
    {
        long steps = ending is null ? Steps : ending.Step + 1;
        var status = ending?.Status ?? (Steps == goal.Steps ? RunStatus.Limit : RunStatus.Interrupted);
        return new RunResult
        {
            Status = status,
            Cycles = steps == 0 ? 0 : ((steps - 1) / timebase.StepsPerCycle) + 1,
            RestoredCycles = FirstStep / timebase.StepsPerCycle,
            Rollbacks = Rollbacks,
            Snapshot = Snapshot,
            FirstCycleAt = StartedAt,
            Duration = Duration,
            Partitions = Partitions,
            Pace = Pace is null ? null : Pace with { StepsPerCycle = timebase.StepsPerCycle },
            Failure = ending?.Failure,
            StateHash = status == RunStatus.Limit ? Digest?.ToString() : null,
        };
    }
}
