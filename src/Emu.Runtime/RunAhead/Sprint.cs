using Emu.Planning;

namespace Emu.Runtime.RunAhead;

/// <summary>
/// One partition's side of a stretch of running ahead, with no clock, thread or network. It takes steps on the guess that its
/// inputs hold, goes back when a report says otherwise, and says when to report. Its <see cref="Ledger"/> alone decides what is final.
/// </summary>
internal sealed class Sprint
{
    /// <summary>News this soon after an unanswered report probably comes from not having had the answer.</summary>
    private const long Near = 64;

    private readonly int self;
    private readonly IRewinder partition;
    private readonly Temper temper;
    private readonly Ledger ledger;
    private readonly ImmutableArray<Channel> channels;
    private readonly int[] incoming;
    private readonly Teller[] tellers;
    private readonly Closing?[] closings;
    private long returnTo = Waveform.Never;

    /// <summary>Whether it has seen a revision of its inputs since its last report.</summary>
    private bool owesAnswer;
    private int untoldChanges;
    private long lastChange;
    private long? rest;

    /// <param name="self">Its number.</param>
    /// <param name="partitions">How many take part.</param>
    /// <param name="channels">Those of the job.</param>
    /// <param name="partition">At the sprint's first step, with the tokens that are already final in its inputs.</param>
    /// <param name="temper">It may outlive the sprint.</param>
    public Sprint(int self, int partitions, ImmutableArray<Channel> channels, IRewinder partition, Temper temper)
    {
        this.self = self;
        this.channels = channels;
        this.partition = partition;
        this.temper = temper;
        First = Committed = partition.Step;
        ledger = new Ledger(partitions, channels, First);
        closings = new Closing?[partitions];
        var numbers = Enumerable.Range(0, channels.Length);
        incoming = [.. numbers.Where(channel => channels[channel].Destination == self)];
        tellers = [.. numbers.Where(channel => channels[channel].Source == self)
            .Select((channel, port) => new Teller(channel, channels[channel].Preloaded.Length, partition.Outputs[port], First))];
    }

    public long First { get; }

    /// <summary>The steps that are final.</summary>
    public long Committed { get; private set; }

    /// <summary>Once it is over, the step at which the next sprint begins. The partition is then at <see cref="Committed"/>.</summary>
    public long? Next { get; private set; }

    /// <summary>Takes another partition's next report, unless one that it acts on has yet to come.</summary>
    public bool TryAccept(Report report)
    {
        if (report.Closing is { } closing)
        {
            Close(0);
            Conclude(report.Sender, closing);
            return true;
        }

        if (!ledger.CanEnter(report))
        {
            return false;
        }

        ReadTokens(report);
        Enter(report);
        return true;
    }

    /// <summary>Takes some steps, up to a limit that never falls. Returns false if it has to wait.</summary>
    public bool Work(long limit)
    {
        GoBack();
        long until = Horizon(limit);
        if (rest is not null || partition.Step >= until)
        {
            return false;
        }

        bool hasChanged = partition.Advance(until);
        bool hasNews = false;
        foreach (var teller in tellers)
        {
            hasNews |= teller.Check(partition.Step);
        }

        if (hasNews && (hasChanged || untoldChanges == 0))
        {
            untoldChanges++;
            lastChange = partition.Step;
        }

        return true;
    }

    /// <summary>The report that is due, if any. All other partitions must get it.</summary>
    /// <param name="limit">As for <see cref="Work"/>.</param>
    /// <param name="isOverdue">Whether to report progress even though it could go on.</param>
    public Report? Speak(long limit, bool isOverdue)
    {
        GoBack();
        if (rest is long steps)
        {
            return closings[self] is null ? Farewell(new Closing(Committed, steps)) : null;
        }

        bool isWorthSaying = owesAnswer || untoldChanges > 0 || partition.Step != ledger.ReachedBy(self);
        if (!isWorthSaying || !(isOverdue || partition.Step >= Horizon(limit)) || AwaitsAnswer())
        {
            return null;
        }

        long[] seen = [.. ledger.Counts];
        seen[self]++;
        var revisions = ImmutableArray.CreateBuilder<Revision>();
        foreach (var teller in tellers)
        {
            teller.Tell(revisions);
        }

        if (untoldChanges > 0)
        {
            temper.Tell(untoldChanges, lastChange);
        }

        var report = new Report(First, self, partition.Step, [.. seen], revisions.DrainToImmutable());
        (owesAnswer, untoldChanges) = (false, 0);
        Enter(report);
        return report;
    }

    /// <summary>Ends the sprint for all partitions, and asks for this many steps of lockstep.</summary>
    public void Close(long steps) => rest ??= steps;

    private void ReadTokens(Report report)
    {
        for (int port = 0; port < incoming.Length; port++)
        {
            if (channels[incoming[port]].Source == report.Sender && partition.Step >= WindowEnd(port) && report.Reached >= partition.Step)
            {
                temper.Widen(port);
            }
        }

        foreach (var (channel, first, runs) in report.Revisions)
        {
            if (Array.BinarySearch(incoming, channel) is >= 0 and int port)
            {
                partition.Inputs[port].SetRuns(first, runs.AsSpan());
                temper.Revise(port, first);
                returnTo = Math.Min(returnTo, first);
                owesAnswer = true;
            }
        }
    }

    /// <summary>A partition that is closing commits no more, since the others learn the end from what it had then.</summary>
    private void Enter(Report report)
    {
        ledger.Enter(report);
        Committed = rest is null ? ledger.Proved : Committed;
        foreach (var teller in tellers)
        {
            teller.Forget(Committed);
        }
    }

    private void GoBack()
    {
        if (returnTo < partition.Step)
        {
            partition.Return(returnTo);
            bool hasNews = false;
            foreach (var teller in tellers)
            {
                hasNews |= teller.Return(returnTo);
            }

            (untoldChanges, lastChange) = (hasNews ? 1 : 0, returnTo);
        }

        returnTo = Waveform.Never;
    }

    private long WindowEnd(int port)
    {
        var channel = channels[incoming[port]];
        return ledger.ReachedBy(channel.Source) + channel.Preloaded.Length + temper.WindowOf(port);
    }

    private long Horizon(long limit)
    {
        if (!partition.CanAdvance || untoldChanges >= temper.Changes)
        {
            return partition.Step;
        }

        long horizon = Math.Min(limit, Committed + (2 * Temper.MostWindow));
        for (int port = 0; port < incoming.Length; port++)
        {
            horizon = Math.Min(horizon, WindowEnd(port));
        }

        return untoldChanges > 0 ? Math.Min(horizon, lastChange + temper.Tail) : horizon;
    }

    /// <summary>One that owes an answer never waits for one, so two cannot wait for each other.</summary>
    private bool AwaitsAnswer()
    {
        long unanswered = ledger.UnansweredOf(self);
        bool hasFreshNews = untoldChanges > 0 && lastChange > ledger.ReachedBy(self) + Near;
        return !owesAnswer && unanswered > (hasFreshNews ? 1 : 0);
    }

    private Report Farewell(Closing closing)
    {
        var report = new Report(First, self, partition.Step, [.. ledger.Counts], []) { Closing = closing };
        Conclude(self, closing);
        return report;
    }

    private void Conclude(int sender, Closing closing)
    {
        closings[sender] = closing;
        if (!closings.Contains(null))
        {
            Committed = closings.Max(each => each!.Value.Committed);
            Next = Committed + closings.Max(each => each!.Value.Rest);
            returnTo = Math.Min(returnTo, Committed);
            GoBack();
        }
    }
}
