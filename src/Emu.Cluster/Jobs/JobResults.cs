using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Runtime;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Hosting;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Jobs;

/// <summary>Converts between the result of a run and that of a job, so that a client can report it as it would its own.</summary>
internal static class JobResults
{
    public static JobState StateOf(RunResult run) => run.Status switch
    {
        RunStatus.Finished => JobState.Finished,
        RunStatus.Limit => JobState.Limit,
        RunStatus.Failed => JobState.Failed,
        RunStatus.Refused => JobState.Error,
        _ => JobState.Cancelled,
    };

    public static JobResult ToMessage(this RunResult run)
    {
        var result = new JobResult
        {
            Duration = run.Duration.ToDuration(),
            RestoredCycles = run.RestoredCycles,
            PartitionNames = { run.Partitions.Select(partition => partition.Name) },
            Partitions = { run.Partitions.Select((partition, index) => ToMessage(partition, run.Pace?.Activities[index])) },
            Failure = run.Failure is { } failure ? ToMessage(failure) : null,
            Pace = run.Pace is { } pace ? ToMessage(pace) : null,
        };
        if (run.StateHash is not null)
        {
            result.StateHash = run.StateHash;
        }

        return result;
    }

    /// <summary>For a job with an <see cref="JobResult.Error"/>, it says only how far the job got.</summary>
    public static RunResult ToRunResult(this JobResult result, JobSummary summary) => new()
    {
        Status = summary.State switch
        {
            JobState.Finished => RunStatus.Finished,
            JobState.Limit => RunStatus.Limit,
            JobState.Failed => RunStatus.Failed,
            JobState.Error when result.Failure is not null => RunStatus.Refused,
            _ => RunStatus.Interrupted,
        },
        Cycles = summary.Cycles,
        RestoredCycles = result.RestoredCycles,
        Rollbacks = Math.Max(0, summary.Attempt - 1),
        FirstCycleAt = (summary.Started ?? summary.Ended).ToDateTime(),
        Duration = result.Duration?.ToTimeSpan() ?? TimeSpan.Zero,
        Partitions = [.. result.PartitionNames.Zip(result.Partitions, (name, end) => new PartitionReport(name, end.Node, end.Engine))],
        StateHash = result.HasStateHash ? result.StateHash : null,
        Failure = result.Failure is { } failure ? ToDesignMessage(failure) : null,
        Pace = result.Pace is { } pace ? ToPace(pace, result.Partitions) : null,
    };

    private static PartitionResult ToMessage(PartitionReport partition, Activity? activity) =>
        new PartitionEnd(partition.Node, partition.Engine, null) { Activity = activity ?? new Activity(0, []) }.ToMessage();

    private static JobPace ToMessage(Pace pace) =>
        new() { Job = pace.Job.ToMessage([]), Steps = pace.Steps, StepsPerCycle = pace.StepsPerCycle, Duration = pace.Duration.ToDuration() };

    private static Pace ToPace(JobPace pace, IEnumerable<PartitionResult> ends) =>
        new(pace.Job.ToJob(), [.. ends.Select(end => end.ToEnd().Activity)], pace.Steps, pace.Duration.ToTimeSpan()) { StepsPerCycle = pace.StepsPerCycle };

    private static DesignFailure ToMessage(DesignMessage message) =>
        new() { Message = message.Message, Instance = message.Instance, File = message.Span.File ?? "", Line = message.Span.Line, Cycle = message.Cycle };

    private static DesignMessage ToDesignMessage(DesignFailure failure) =>
        new(failure.Message, failure.Instance, new SourceSpan(failure.File.Length > 0 ? failure.File : null, failure.Line), failure.Cycle);
}
