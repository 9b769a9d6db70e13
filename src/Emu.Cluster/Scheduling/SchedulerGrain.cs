using System.Diagnostics;
using Emu.Cluster.Grains;
using Emu.Cluster.Jobs;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Emu.Cluster.Scheduling;

/// <summary>The shell around <see cref="Schedule"/>. The nodes' pulses keep it active, and bring it back when its own node dies.</summary>
[Reentrant]
internal sealed partial class SchedulerGrain(
    IStore store,
    JobStore jobs,
    IClusterMembershipService membership,
    ILocalSiloDetails self,
    ILogger<SchedulerGrain> logger) : Grain, ISchedulerGrain, IRemindable
{
    private const string DrainedFolder = "drained";

    private static readonly Key TermKey = new("cluster", "scheduler");
    private static readonly TimeSpan RoundPeriod = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan PruningPeriod = TimeSpan.FromMinutes(1);

    private readonly Roster roster = new(TimeProvider.System);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private Dictionary<(long Job, int Attempt, JobState State), TimeSpan> firstSeen = [];
    private IGrainTimer? rounds;
    private Report? trouble;

    /// <summary>Null until the store has been read.</summary>
    private ImmutableArray<JobRecord>? known;

    /// <summary>A condition of every decision, so that a scheduler that has been replaced without knowing it decides nothing.</summary>
    private Entry? term;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        rounds = this.RegisterGrainTimer(TakeRoundAsync, new GrainTimerCreationOptions(TimeSpan.Zero, RoundPeriod) { Interleave = true });
        return Task.CompletedTask;
    }

    public Task<Packed<ClusterStatus>> Hear(Packed<Pulse> pulse)
    {
        roster.Hear(pulse.Unpack());
        return Describe();
    }

    public Task<Packed<ClusterStatus>> Describe() => Task.FromResult<Packed<ClusterStatus>>(new ClusterStatus
    {
        Nodes = { roster.Pulses().Select(pulse => roster.StatusOf(pulse, known)) },
        Trouble = trouble,
    });

    public async Task<Packed<ClusterStatus>> Drain(Packed<DrainRequest> request)
    {
        var order = request.Unpack();
        var nodes = roster.Pulses().Where(pulse => pulse.Status.Name == order.Node || pulse.Status.Address == order.Node).ToList();
        var answer = new ClusterStatus { Nodes = { nodes.Select(node => roster.StatusOf(node, known)) } };
        answer.Trouble = await TroubleOfAsync(MarkDrainedAsync(nodes.Select(node => node.Silo), isDrained: !order.Undo));
        await Wake();
        return answer;
    }

    public Task Wake()
    {
        rounds?.Change(TimeSpan.Zero, RoundPeriod);
        return Task.CompletedTask;
    }

    public Task ReceiveReminder(string reminderName, TickStatus status) => TroubleOfAsync(PruneAsync());

    /// <summary>The store's exceptions cannot travel to another node, and its reports can.</summary>
    private static async Task<Report?> TroubleOfAsync(Task work)
    {
        try
        {
            await work;
            return null;
        }
        catch (StoreException fault)
        {
            return fault.Diagnostics[0].ToMessage();
        }
    }

    private async Task PruneAsync()
    {
        foreach (var job in Retention.Expired(await jobs.ListAsync(), DateTime.UtcNow))
        {
            await jobs.RemoveAsync(job);
            LogPruned(job.Id);
        }

        await MarkDrainedAsync(roster.Drained.Where(IsDead), isDrained: false);
    }

    private Task<bool> MarkDrainedAsync(IEnumerable<string> silos, bool isDrained) =>
        store.TryApplyAsync(new Change { Written = [.. silos.Select(silo => new Entry(new Key(DrainedFolder, silo), isDrained ? [1] : null))] });

    private async Task TakeRoundAsync() => trouble = await TroubleOfAsync(DecideAsync());

    private async Task DecideAsync()
    {
        roster.Drained = (await store.ReadFolderAsync(DrainedFolder)).Select(entry => entry.Key.Name).ToHashSet();
        var live = await jobs.ListLiveAsync();
        known = live;
        if (!await HoldsTermAsync())
        {
            DeactivateOnIdle();
            return;
        }

        var members = membership.CurrentSnapshot.Members.Values;
        roster.Muster(members.Where(member => member.Status == SiloStatus.Active).Select(member => member.SiloAddress.ToParsableString()).ToHashSet());
        firstSeen = live.Select(PhaseOf).ToDictionary(phase => phase, phase => firstSeen.GetValueOrDefault(phase, clock.Elapsed));
        foreach (var decision in Schedule.Decide(live, roster.ToFleet(IsDead), job => clock.Elapsed - firstSeen[PhaseOf(job)]).ToList())
        {
            if (await jobs.UpdateAsync(decision.Job.Id, decision.ApplyTo, condition: term) is { } job)
            {
                known = live = live.Replace(decision.Job, job);
                if (decision is Decision.Evict)
                {
                    // The dead node is known, so there is no silence to wait for.
                    firstSeen[PhaseOf(job)] = clock.Elapsed - Schedule.TimeToNoticeSilence;
                    await Wake();
                }

                Log(decision, job.Summary);
            }
        }

        // Said in every round, so that no message that is lost matters.
        foreach (var job in live.Where(job => job.IsPlaced))
        {
            await GrainFactory.CoordinatorOf(job).Run();
        }

        static (long, int, JobState) PhaseOf(JobRecord job) => (job.Id, job.Summary.Attempt, job.Summary.State);
    }

    private async Task<bool> HoldsTermAsync()
    {
        if (term is { } held)
        {
            return await store.TryApplyAsync(new Change { Expected = [held] });
        }

        await membership.Refresh();
        if (IsDead(self.SiloAddress.ToParsableString()))
        {
            return false;
        }

        var claim = new Entry(TermKey, Guid.NewGuid().ToByteArray());
        await store.TryApplyAsync(new Change { Written = [claim] });
        await this.RegisterOrUpdateReminder("prune", TimeSpan.Zero, PruningPeriod);
        term = claim;
        return true;
    }

    private bool IsDead(string silo) => membership.CurrentSnapshot.GetSiloStatus(SiloAddress.FromParsableString(silo)) != SiloStatus.Active;

    private void Log(Decision decision, JobSummary job)
    {
        if (decision is Decision.Place)
        {
            LogPlaced(job.Id, job.Attempt, job.Nodes);
        }
        else
        {
            LogDisplaced(job.Id, job.Setback);
        }
    }

    [LoggerMessage(LogLevel.Information, "Job {Job}: attempt {Attempt} starts on {Nodes}")]
    private partial void LogPlaced(long job, int attempt, IEnumerable<string> nodes);

    [LoggerMessage(LogLevel.Information, "Job {Job}: it leaves its nodes: {Reason}")]
    private partial void LogDisplaced(long job, string reason);

    [LoggerMessage(LogLevel.Information, "Job {Job}: pruned")]
    private partial void LogPruned(long job);
}
