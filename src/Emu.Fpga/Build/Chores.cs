using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Emu.Fpga.Build;

/// <summary>Long jobs, on as many threads as there are cores.</summary>
internal static class Chores
{
    /// <summary>Starts the jobs in order, and throws what the first to fail threw.</summary>
    public static ImmutableArray<TResult> Map<TJob, TResult>(IReadOnlyList<TJob> jobs, Func<TJob, TResult> work)
    {
        var results = new TResult[jobs.Count];
        try
        {
            Parallel.ForEach(
                Partitioner.Create(Enumerable.Range(0, jobs.Count), EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount },
                job => results[job] = work(jobs[job]));
        }
        catch (AggregateException faults)
        {
            ExceptionDispatchInfo.Throw(faults.InnerExceptions[0]);
        }

        return [.. results];
    }
}
