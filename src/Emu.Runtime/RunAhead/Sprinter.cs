using System.Diagnostics;
using System.Runtime.CompilerServices;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;

namespace Emu.Runtime.RunAhead;

/// <summary>
/// Moves one partition between lockstep and sprints. As its gate, it stops the <see cref="LiBdnNode"/> at the step where all
/// partitions begin a sprint; it then takes the turns itself, and hands back at the step where they all end it.
/// </summary>
internal sealed class Sprinter : IStepGate
{
    /// <summary>A partition that could go on reports this often, so that others can too.</summary>
    private static readonly TimeSpan ReportPeriod = TimeSpan.FromMilliseconds(1);

    private readonly Job job;
    private readonly ImmutableArray<Channel> channels;
    private readonly int self;
    private readonly Instruments instruments;
    private readonly EventLayout layout;
    private readonly IRewindable engine;
    private readonly IStepGate gate;
    private readonly Temper temper;
    private readonly IPacer? pacer;
    private readonly ImmutableArray<int> inputLeads;
    private readonly ImmutableArray<int> outputLeads;
    private readonly Stopwatch clock = new();
    private long nextSprint;
    private Leg? leg;
    private Tally earlier;

    /// <param name="job">The run.</param>
    /// <param name="self">Which of its partitions this is.</param>
    /// <param name="instruments">Those in the engine's netlist.</param>
    /// <param name="engine">What executes the partition.</param>
    /// <param name="gate">It is asked only at steps that are final.</param>
    public Sprinter(Job job, int self, Instruments instruments, IRewindable engine, IStepGate gate)
    {
        this.job = job;
        this.self = self;
        this.instruments = instruments;
        this.engine = engine;
        this.gate = gate;
        layout = new EventLayout(instruments.Fit());
        channels = job.ChannelsAndHints;
        inputLeads = [.. channels.Where(channel => channel.Destination == self).Select(channel => channel.Preloaded.Length)];
        outputLeads = [.. channels.Where(channel => channel.Source == self).Select(channel => channel.Preloaded.Length)];
        temper = new Temper(inputLeads.Length);
        int lookahead = 1 + job.Channels.Max(channel => channel.Preloaded.Length);
        int? jitter = job.Timing.JitterSeed;
        nextSprint = jitter is null ? 32 + (8 * lookahead) : jitter.Value & 7;
        pacer = self != 0 ? null : jitter is null ? new Pacer(lookahead) : new RandomPacer(new Random(jitter.Value));
    }

    /// <summary>One for each other partition.</summary>
    public required ImmutableArray<Mailbox> Mail { get; init; }

    /// <summary>By input port, for the channels that have preloaded tokens.</summary>
    public required ImmutableArray<Refill?> Refills { get; init; }

    public required ImmutableArray<BatchingSender> Batches { get; init; }

    public Tally Tally => leg is null ? earlier : earlier + leg.Tally;

    public long Pass(long step)
    {
        long pause = gate.Pass(step);
        if (!clock.IsRunning || pause <= step)
        {
            clock.Start();
            pacer?.Excuse(step, clock.Elapsed);
        }

        return Math.Min(pause, nextSprint);
    }

    /// <summary>Whether the next turn is this one's, and not the node's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsDue(LiBdnNode node) => leg is not null || (node.Step == nextSprint && node.IsAtRest);

    /// <summary>Sends what is left of its reports, which may be after the sprint. Returns whether anything went.</summary>
    public bool SendMail()
    {
        bool moved = false;
        foreach (var mailbox in Mail)
        {
            moved |= !mailbox.IsClear && mailbox.Send();
        }

        return moved;
    }

    /// <summary>Returns whether anything moved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Turn(LiBdnNode node)
    {
        bool moved = leg is null;
        leg ??= Begin(node);
        if (!TakeLookahead(leg, ref moved))
        {
            return moved;
        }

        var sprint = leg.Sprint;
        moved |= ReadMail(leg);
        if (Mail.All(mailbox => mailbox.IsClear))
        {
            moved |= !leg.Patience.IsWaiting && sprint.Work(leg.Pause);
            moved |= Speak(leg);
        }

        moved |= Commit(leg, node);
        if (sprint.Next is long next && node.Step == sprint.Committed)
        {
            End(leg, node, next);
            return true;
        }

        return moved;
    }

    private Leg Begin(LiBdnNode node)
    {
        foreach (var batch in Batches)
        {
            batch.Flush();
        }

        node.IsAway = true;
        clock.Start();
        pacer?.Begin(isSprint: true, node.Step, clock.Elapsed);
        instruments.Switch(engine, on: true);
        var rewinder = new Rewinder(instruments, layout, engine, outputLeads);
        return new Leg(rewinder, new Sprint(self, job.Placement.Length, channels, rewinder, temper))
        {
            Taken = new int[inputLeads.Length],
            Pause = node.Step,
            SpokeAt = clock.Elapsed,
        };
    }

    /// <summary>The tokens that were sent before the sprint are the start of its inputs. Returns whether all have come.</summary>
    private bool TakeLookahead(Leg present, ref bool moved)
    {
        for (int port = 0; port < Refills.Length; port++)
        {
            for (ref int taken = ref present.Taken[port]; taken < inputLeads[port]; taken++)
            {
                if (!Refills[port]!.TryPeek(out var token))
                {
                    return false;
                }

                var input = present.Rewinder.Inputs[port];
                input.Set(present.Sprint.First + taken, token);
                input.Set(present.Sprint.First + taken + 1, new ulong[token.Length]);
                Refills[port]!.Dequeue();
                moved = true;
            }
        }

        return true;
    }

    private bool ReadMail(Leg present)
    {
        var sprint = present.Sprint;
        bool moved = false;
        foreach (var mailbox in Mail)
        {
            while (mailbox.Peek(job.Placement.Length) is { } report && report.Sprint == sprint.First && sprint.TryAccept(report))
            {
                mailbox.Dequeue();
                present.Patience.Heard(report);
                moved = true;
            }
        }

        return moved;
    }

    private bool Speak(Leg present)
    {
        var now = clock.Elapsed;
        if (pacer?.Review(present.Sprint.Committed, now) is long rest)
        {
            present.Sprint.Close(rest);
        }

        if (present.Sprint.Speak(present.Pause, isOverdue: now - present.SpokeAt > ReportPeriod) is not { } report)
        {
            return false;
        }

        foreach (var mailbox in Mail)
        {
            mailbox.Post(report, channels);
        }

        present.Patience.Said(report);
        present.SpokeAt = now;
        present.Reports++;
        return true;
    }

    private bool Commit(Leg present, LiBdnNode node)
    {
        long before = node.Step;
        if (present.Sprint.Committed > before)
        {
            node.SkipTo(present.Rewinder.Commit(present.Sprint.Committed, node.Events), present.Rewinder.HasStopped);
            if (node.Step > before && (node.Step == present.Pause || present.Rewinder.HasStopped))
            {
                node.Events.CallReader();
            }
        }

        if (node.Step == present.Pause)
        {
            present.Pause = Math.Min(job.Goal.Steps, gate.Pass(node.Step));
            if (present.Pause > node.Step)
            {
                return true;
            }

            pacer?.Excuse(node.Step, clock.Elapsed);
        }

        return node.Step > before;
    }

    private void End(Leg over, LiBdnNode node, long next)
    {
        for (int port = 0; port < Refills.Length; port++)
        {
            for (int token = 0; token < inputLeads[port]; token++)
            {
                Refills[port]!.Add(over.Rewinder.Inputs[port][node.Step + token]);
            }
        }

        // In lockstep, no hints come.
        for (int port = Refills.Length; port < inputLeads.Length; port++)
        {
            engine.SetInput(port, new ulong[Bits.WordCount(instruments.Bare.Inputs[port].Width)]);
        }

        instruments.Switch(engine, on: false);
        pacer?.Begin(isSprint: false, node.Step, clock.Elapsed);
        (earlier, leg, nextSprint) = (Tally, null, next);
        node.IsAway = false;
    }

    /// <summary>What it keeps for one sprint.</summary>
    private sealed record Leg(Rewinder Rewinder, Sprint Sprint)
    {
        /// <summary>For each input, how much of its lookahead has come.</summary>
        public required int[] Taken { get; init; }

        /// <summary>The step at which it next asks its gate.</summary>
        public long Pause { get; set; }

        public Patience Patience { get; } = new();

        public TimeSpan SpokeAt { get; set; }

        public long Reports { get; set; }

        public Tally Tally => new(Sprint.Committed - Sprint.First, Rewinder.Work, Reports);
    }
}
