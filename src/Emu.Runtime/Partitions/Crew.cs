using System.Diagnostics;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Partitions;

/// <summary>
/// The threads that run the partitions of one process, at most one to a core. They work in shifts: between two, the
/// partitions are dealt out afresh by their measured cost, to as many threads as <see cref="ThreadTuner"/> says.
/// </summary>
internal sealed class Crew : IDisposable
{
    /// <summary>Generated code may have large frames.</summary>
    private const int StackBytes = 16 << 20;

    private readonly ImmutableArray<HostedPartition> partitions;
    private readonly ImmutableArray<Tie> ties;
    private readonly ImmutableArray<ITransport> links;
    private readonly bool maySpin;
    private readonly Action<Exception> onFault;
    private readonly ManualResetEventSlim[] wakeUps;
    private readonly ManualResetEventSlim stopping = new(false, spinCount: 0);
    private readonly Thread foreman;

    /// <param name="partitions">What to run, from now until it is disposed.</param>
    /// <param name="ties">The channels between them.</param>
    /// <param name="links">To other nodes.</param>
    /// <param name="cores">The cores that it may keep busy. With none to itself, it uses one thread, which never spins.</param>
    /// <param name="onFault">Told of an exception on one of its threads.</param>
    public Crew(
        ImmutableArray<HostedPartition> partitions, ImmutableArray<Tie> ties, ImmutableArray<ITransport> links, int cores, Action<Exception> onFault)
    {
        this.partitions = partitions;
        this.ties = ties;
        this.links = links;
        this.onFault = onFault;
        maySpin = cores > 0;
        wakeUps = [.. Enumerable.Range(0, Math.Clamp(cores, 1, partitions.Length)).Select(_ => new ManualResetEventSlim(false, spinCount: 0))];
        foreman = StartThread("Emu crew", WorkShifts);
    }

    /// <summary>Returns once no thread is in any engine.</summary>
    public void Dispose()
    {
        stopping.Set();
        foreman.Join();
        stopping.Dispose();
        foreach (var wakeUp in wakeUps)
        {
            wakeUp.Dispose();
        }
    }

    private void WorkShifts()
    {
        var tuner = new ThreadTuner(wakeUps.Length);
        while (!stopping.IsSet)
        {
            tuner.Measured(WorkShift(tuner.Threads, tuner.Duration));
        }
    }

    /// <summary>Returns the rate of the slowest partition.</summary>
    private double WorkShift(int threadCount, TimeSpan duration)
    {
        var shares = Grouping.Of([.. partitions.Select(partition => partition.Node.Cost)], ties, threadCount);
        var onBorder = ties.Where(tie => shares[tie.One] != shares[tie.Other]).SelectMany(tie => new[] { tie.One, tie.Other }).ToHashSet();
        foreach (var (index, partition) in partitions.Index())
        {
            partition.Node.SendsEarly = onBorder.Contains(index);
        }

        // Threads that wait for each other must not stop for a message. They have a spare core for the links.
        Worker[] workers = [.. Enumerable.Range(0, threadCount).Select(thread =>
            new Worker([.. partitions.Where((_, index) => shares[index] == thread)], maySpin, wakeUps[thread])
            {
                Links = threadCount == 1 ? links : [],
            })];
        Thread[] threads = [.. workers.Select(worker => StartThread("Emu worker", worker.Run))];
        long firstStep = SlowestStep();
        long started = Stopwatch.GetTimestamp();
        stopping.Wait(duration);
        double rate = (SlowestStep() - firstStep) / Stopwatch.GetElapsedTime(started).TotalSeconds;
        Array.ForEach(workers, worker => worker.Dismiss());
        Array.ForEach(threads, thread => thread.Join());
        return rate;
    }

    private long SlowestStep() => partitions.Min(partition => partition.Node.Step);

    private Thread StartThread(string name, Action work)
    {
        var thread = new Thread(Guarded, StackBytes) { Name = name, IsBackground = true };
        thread.Start();
        return thread;

        void Guarded()
        {
            try
            {
                work();
            }
            catch (Exception fault)
            {
                stopping.Set();
                onFault(fault);
            }
        }
    }
}
