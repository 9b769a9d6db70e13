using System.Collections.Concurrent;
using Emu.Cluster.Admitting;
using Emu.Cluster.Links;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime;
using Emu.Runtime.Checkers;
using Emu.Runtime.Snapshots;
using Google.Protobuf.WellKnownTypes;
using Request = Emu.Cluster.V1.JobRecord.Types.Request;

namespace Emu.Cluster.Jobs;

/// <summary>
/// Runs a job from its last checkpoint, on the nodes of one lease. The run is that of <c>emu run</c>, on a thread of its own.
/// Beside it, one task stores what the run produces, and obeys what the job's record asks.
/// </summary>
internal sealed class Attempt(Lease lease, ClusterHost host, ContentCache cache, Limits limits) : IReporter, IDisposable
{
    private const int MostReports = 32;

    /// <summary>An uncut job's kernel runs on the thread, and generated code may have large frames.</summary>
    private const int StackBytes = 16 << 20;

    private static readonly TimeSpan StorePeriod = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan ProgressPeriod = TimeSpan.FromSeconds(1);

    private readonly AsyncDoorbell keeper = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly ConcurrentQueue<Report> reports = [];
    private RateHistory history = new([]);
    private HandshakeCounts? handshakes;
    private bool logsSamples;
    private volatile Timestamp? started;
    private volatile bool mustMove;
    private long cycles;
    private long firstCycle;

    /// <summary>Returns when the job has ended or has given up its nodes, and the store knows it.</summary>
    /// <exception cref="LeaseLostException">The scheduler has taken the job away.</exception>
    public async Task RunAsync()
    {
        var record = await lease.BeginAsync();
        var order = await ReadOrderAsync();
        var checkpoint = await lease.ReadAsync<StoredCheckpoint>(JobFile.Checkpoint);
        handshakes = Tallies.Resume(order.Design, checkpoint);
        var journal = new Journal(
            await OpenAsync(Log.Text, checkpoint?.TextBytes ?? 0, record.Summary.OutputBytes),
            await OpenAsync(Log.Samples, checkpoint?.SampleBytes ?? 0, record.SampleBytes),
            keeper);
        history = new RateHistory((await lease.ReadAsync<JobDetail>(JobFile.Detail))?.Rates ?? []);
        var running = OnOwnThread(() => Emulate(order, checkpoint, record, journal));
        try
        {
            for (bool isOver = false; !isOver;)
            {
                await keeper.WaitAsync(StorePeriod, CancellationToken.None);
                isOver = running.IsCompleted;
                record = await StoreAsync(journal, record);
            }
        }
        finally
        {
            journal.Close();
            await stopping.CancelAsync();
            host.Abandon();
            await ((Task)running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await ConcludeAsync(await running, order);
    }

    /// <summary>Any thread may ask.</summary>
    public async Task<JobDetail> DescribeAsync() => Describe(await host.InspectAsync(firstCycle, Volatile.Read(ref cycles)));

    public void Report(Diagnostic diagnostic) => reports.Enqueue(diagnostic.ToMessage());

    public IDisposable? Working(string activity) => null;

    public void Dispose() => stopping.Dispose();

    private JobDetail Describe(JobDetail graph)
    {
        graph.Rates.Add(history.Samples);
        return graph;
    }

    private async Task<JobOrder> ReadOrderAsync()
    {
        var submission = await lease.ReadAsync<Submission>(JobFile.Submission) ?? throw new LeaseLostException();
        logsSamples = !submission.DiscardsSamples;
        return JobOrder.Read(submission, limits);
    }

    private async Task<LogWriter> OpenAsync(Log log, long position, long stored) =>
        new(log, position, stored, await lease.ReadAsync<LogPage>(JobFile.Page(log, stored / LogWriter.PageBytesOf(log))));

    /// <summary>The result is null if the run was stopped before its first cycle.</summary>
    private Task<RunResult?> OnOwnThread(Func<RunResult> run)
    {
        var result = new TaskCompletionSource<RunResult?>(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(Guarded, StackBytes) { Name = "Emu coordinator", IsBackground = true }.Start();
        return result.Task;

        void Guarded()
        {
            try
            {
                result.SetResult(run());
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                result.SetResult(null);
            }
            catch (Exception fault)
            {
                result.SetException(fault);
            }

            keeper.Ring();
        }
    }

    private RunResult Emulate(JobOrder order, StoredCheckpoint? checkpoint, JobRecord record, Journal journal)
    {
        var options = host.Fit(record, order, this) with
        {
            Restore = checkpoint is null ? order.Options.Restore : JobOrder.ToSnapshot(checkpoint.Snapshot),
            Checkpoints = order.Options.Checkpoints! with { Keep = Keep, IsUrgent = () => mustMove },
            Output = journal.Output,
            Error = journal.Error,
            Observers = [.. new ISampleObserver?[] { logsSamples ? journal : null, handshakes }.OfType<ISampleObserver>()],
            Progress = NoteProgress,
            Reporter = this,
        };
        firstCycle = options.Restore?.Cycle ?? 0;
        var result = new Emulator(new EngineFactory(cache, this), host).Run(order.Design, options, stopping.Token);
        if (result.Snapshot is { } last)
        {
            Keep(last);
        }

        return options.NeedsHost ? result : result with { Partitions = [result.Partitions[0] with { Node = record.Grants[0].Node }] };

        void Keep(Snapshot snapshot)
        {
            journal.Keep(snapshot.Cycle, JobOrder.ToBytes(snapshot), Tallies.Of(handshakes));
            if (mustMove)
            {
                stopping.Cancel();
            }
        }
    }

    private void NoteProgress(long done)
    {
        Volatile.Write(ref cycles, done);
        history.Note(DateTime.UtcNow, done);
        started ??= Timestamp.FromDateTime(DateTime.UtcNow);
    }

    private async Task<JobRecord> StoreAsync(Journal journal, JobRecord record)
    {
        long done = Volatile.Read(ref cycles);
        bool hasStarted = started is not null && (done > firstCycle || record.Summary.State == JobState.Running);
        var instalment = journal.Take();
        limits.CheckOutputBytes(Math.Max(instalment.Text.To, record.PageBytes));
        bool isDue = !instalment.Files.IsEmpty
            || (hasStarted && record.Summary.State == JobState.Starting)
            || (DateTime.UtcNow - record.Updated.ToDateTime()).Duration() >= ProgressPeriod;
        var files = instalment.Checkpoint is null
            ? instalment.Files
            : instalment.Files.Add(JobFile.Of(JobFile.Detail, Describe(host.Graph(done))));
        record = isDue ? await lease.WriteAsync(Edit, files) : await lease.CheckAsync();
        journal.NoteStored(instalment);

        mustMove = record.Request == Request.Move;
        if (record.Request == Request.Cancel || (mustMove && started is null))
        {
            await stopping.CancelAsync();
        }

        return record;

        void Edit(JobRecord latest)
        {
            if (!instalment.Continues(latest))
            {
                throw new InfrastructureException(ClusterDiagnostics.NodeFailed("the store", "it has lost its latest writes"));
            }

            instalment.AddTo(latest);
            AddReports(latest);
            if (hasStarted)
            {
                latest.Summary.State = JobState.Running;
                latest.Summary.Started ??= started;
                latest.Summary.Cycles = Math.Max(done, latest.Summary.CheckpointCycle);
                latest.Summary.CyclesPerSecond = history.Rate;
            }
        }
    }

    private void AddReports(JobRecord record) =>
        record.Reports.Add([.. reports.Except(record.Reports).Take(MostReports - record.Reports.Count)]);

    private async Task ConcludeAsync(RunResult? run, JobOrder order)
    {
        var record = await lease.CheckAsync();
        if (run is null || (run.Status == RunStatus.Interrupted && record.Request != Request.Cancel))
        {
            await lease.WriteAsync(latest => latest.Evict(lease.Id, setback: null));
            return;
        }

        var first = record.Summary is { Attempt: > 1, Started: { } earlier } ? earlier.ToDateTime() : run.FirstCycleAt;
        run = run with { Duration = run.FirstCycleAt - first + run.Duration, RestoredCycles = order.Options.Restore?.Cycle ?? 0 };
        var result = run.ToMessage();
        result.Handshakes.Add(Tallies.Of(handshakes));
        await lease.WriteAsync(End, JobFile.Of(JobFile.Result, result), JobFile.Of(JobFile.Detail, Describe(host.Graph(run.Cycles))));

        void End(JobRecord latest)
        {
            AddReports(latest);
            latest.End(JobResults.StateOf(run));
            latest.Summary.Started = Timestamp.FromDateTime(first);
            latest.Summary.Cycles = run.Cycles;
            latest.Summary.CyclesPerSecond = (run.Cycles - run.RestoredCycles) / Math.Max(run.Duration.TotalSeconds, 1e-6);
        }
    }
}
