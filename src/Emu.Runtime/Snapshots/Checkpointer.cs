using System.Diagnostics;
using Emu.Netlists;
using Emu.Runtime.Running;

namespace Emu.Runtime.Snapshots;

/// <summary>
/// Takes the snapshots of one run, on the thread that coordinates it: those that its options ask for, and those that it can roll
/// back to. An execution tells it how far all partitions are, and never delivers events from beyond its <see cref="Bound"/>.
/// </summary>
internal sealed class Checkpointer
{
    private static readonly TimeSpan LongestLead = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ShortestLead = TimeSpan.FromMilliseconds(100);

    /// <summary>Nobody waits for a checkpoint that only serves recovery, and each renewal takes the partitions' cores for a moment.</summary>
    private static readonly TimeSpan LeadForRecovery = TimeSpan.FromSeconds(2);

    private readonly RunOptions options;
    private readonly Lazy<Fingerprint> fingerprint;
    private readonly bool mayRollBack;
    private readonly int stepsPerCycle;
    private readonly long limit;
    private readonly long? periodSteps;
    private readonly TimeSpan leadTime;
    private readonly Cadence? forUser;
    private readonly Cadence? forRecovery;
    private readonly Stopwatch clock = new();
    private Lazy<RestartPoint> latest;
    private LeashHolder? holder;
    private Leash? leash;
    private long first;

    /// <summary>The most steps that any execution has delivered. After a rollback, the output is ahead of the state until then.</summary>
    private long delivered;

    /// <param name="netlist">The design as the user gave it.</param>
    /// <param name="design">What runs of it.</param>
    /// <param name="options">What to restore, and which snapshots to take.</param>
    /// <param name="mayRollBack">Whether to keep <see cref="Latest"/> fresh.</param>
    /// <exception cref="Netlists.Diagnostics.RefusalException">The snapshot to restore does not suit the design.</exception>
    public Checkpointer(Netlist netlist, Netlist design, RunOptions options, bool mayRollBack)
    {
        this.options = options;
        this.mayRollBack = mayRollBack;
        stepsPerCycle = netlist.Timebase.StepsPerCycle;
        limit = RunGoal.Of(options, netlist.Timebase).Steps;
        periodSteps = options.Checkpoints?.Cycles is long cycles ? netlist.Timebase.StepsIn(cycles) : null;
        forUser = options.Checkpoints is { Cycles: null } timed ? new Cadence(timed.Period) : null;
        forRecovery = mayRollBack && options.ChoosesRollbackPoints ? Cadence.InMemory() : null;
        leadTime = options.Checkpoints is null
            ? LeadForRecovery
            : TimeSpan.FromTicks(Math.Clamp((options.Checkpoints.Period / 2 ?? LongestLead).Ticks, ShortestLead.Ticks, LongestLead.Ticks));
        fingerprint = new(() => options.Restore?.Design ?? Fingerprint.Of(netlist));
        latest = new(options.Restore is { } snapshot ? Restoration.Admit(snapshot, Fingerprint.Of(netlist), design, options) : RestartPoint.Beginning);
    }

    /// <summary>Where the next execution begins.</summary>
    public RestartPoint Latest => latest.Value;

    /// <summary>The snapshot at the limit, once it has been reached, if the options ask for it.</summary>
    public Snapshot? Final { get; private set; }

    /// <summary>How far the present execution may go before it calls <see cref="Reach"/>, in steps from its own first.</summary>
    public long Bound => (holder?.Mark ?? holder?.Horizon ?? limit) - first;

    /// <summary>Whether it may read the state at any step, and not only at the limit.</summary>
    public bool IsPeriodic => options.Checkpoints is not null || forRecovery is not null;

    /// <summary>Call it before the first step of an execution that begins at <see cref="Latest"/>.</summary>
    public void Begin(IStateSource source)
    {
        first = Latest.Step;
        holder = IsPeriodic ? new LeashHolder(first, limit, stepsPerCycle, leadTime, periodSteps) : null;
        leash = null;
        clock.Start();
        Reach(source, 0);
    }

    /// <summary>All events of this many steps have gone out, flushed if that is the bound, and the design has not stopped.</summary>
    public void Reach(IStateSource source, long steps)
    {
        long step = first + steps;
        delivered = Math.Max(delivered, step);
        if (holder is null)
        {
            return;
        }

        if (step == holder.Mark)
        {
            Take(source, step);
            holder.Collected();
        }

        holder.Update(step, clock.Elapsed, IsDue(forRecovery) || UserWaits(step));
        Permit(source, new Leash(holder.Horizon - first, (holder.Mark - first) ?? leash?.Capture ?? Leash.NoCapture));
    }

    /// <summary>The execution has reached the limit, and the design has not stopped.</summary>
    public void Finish(IStateSource source)
    {
        if (options.SaveState)
        {
            Permit(source, new Leash(limit - first, limit - first));
            Final = new Snapshot(limit / stepsPerCycle, fingerprint.Value, source.Collect().Value);
        }
    }

    /// <summary>A capture that is marked now comes half a lead to a lead later. One for recovery alone should not come early.</summary>
    private bool IsDue(Cadence? cadence) => cadence?.IsDueBy(clock.Elapsed + (options.Checkpoints is null ? leadTime / 2 : leadTime)) == true;

    private bool UserWaits(long step) => step == delivered && (IsDue(forUser) || options.Checkpoints?.IsUrgent?.Invoke() == true);

    private void Permit(IStateSource source, Leash next)
    {
        if (next != leash)
        {
            source.Permit(next);
            leash = next;
        }
    }

    private void Take(IStateSource source, long step)
    {
        var started = clock.Elapsed;
        var state = source.Collect();
        if (mayRollBack)
        {
            latest = new(() => new RestartPoint(step, state.Value));
            forRecovery?.Taken(clock.Elapsed, clock.Elapsed - started);
        }

        if (UserWaits(step) || (step == delivered && step % periodSteps == 0))
        {
            options.Checkpoints!.Keep(new Snapshot(step / stepsPerCycle, fingerprint.Value, state.Value));
            forUser?.Taken(clock.Elapsed, clock.Elapsed - started);
        }
    }
}
