using Emu.Planning;
using Emu.Runtime.RunAhead;

namespace Emu.Runtime.Tests.RunAhead;

/// <summary>
/// Visits every state of the real protocol, under every order of steps, reports and deliveries, on tiny designs. In each,
/// what is committed is the true history. No state is stuck short of the end, and none can be reached from itself.
/// </summary>
public sealed class SprintExplorationTests(Xunit.Abstractions.ITestOutputHelper log)
{
    private const int MostStates = 150_000;

    private static readonly Dictionary<string, ImmutableArray<Channel>> Graphs = new()
    {
        ["pair"] = [new(0, 1, 1, []), new(1, 0, 1, [])],
        ["round trip"] = [new(0, 1, 1, []), new(1, 0, 1, [0])],
        ["lookahead"] = [new(0, 1, 1, []) { Preloaded = [0] }, new(1, 0, 1, [])],
        ["ring"] = [new(0, 1, 1, []), new(1, 2, 1, []), new(2, 0, 1, [])],
        ["relay"] = [new(0, 1, 1, []), new(1, 2, 1, [0]), new(2, 0, 1, [1])],
        ["star"] = [new(0, 1, 1, []), new(1, 0, 1, []), new(0, 2, 1, [])],
    };

    private readonly Dictionary<string, int> numbers = [];
    private readonly List<Member> members = [];
    private readonly Dictionary<string, int> reportNumbers = [];
    private readonly List<Report> reports = [];
    private readonly Dictionary<(int Member, int Move), Outcome?> outcomes = [];
    private readonly Dictionary<string, bool> isFinished = [];
    private readonly Dictionary<string, Futures?> futuresByKey = [];
    private ImmutableArray<Channel> channels;
    private List<int>[] truth = [];
    private int steps;
    private int ends;
    private bool mayClose;

    private enum Move
    {
        Work = -1,
        Speak = -2,
        SpeakEarly = -3,
        Close = -4,
    }

    [Theory]
    [Trait("Category", "Soak")]
    [InlineData("lookahead", 3, 2, true)]
    [InlineData("ring", 1, 1, false)]
    [InlineData("relay", 1, 1, false)]
    public void Nor_does_any_in_the_larger_models(string graph, int length, int window, bool closes) =>
        No_order_of_events_commits_a_wrong_step_or_fails_to_end(graph, length, window, closes);

    [Theory]
    [InlineData("pair", 2, 2, true)]
    [InlineData("pair", 3, 2, false)]
    [InlineData("round trip", 2, 2, true)]
    [InlineData("star", 1, 1, false)]
    public void No_order_of_events_commits_a_wrong_step_or_fails_to_end(string graph, int length, int window, bool closes)
    {
        (channels, mayClose) = (Graphs[graph], closes);
        int partitions = channels.Max(channel => channel.Destination) + 1;
        int[] truthTables = [.. new[] { 0b0110, 0b1001, 0b0011 }.Take(partitions)];
        (steps, truth) = (length, ToyPartition.TrueHistory(channels, truthTables, length + 1));
        int[] start = [.. truthTables.Select((table, self) =>
        {
            var toy = new ToyPartition(self, channels, table);
            return NumberOf(new Member(self, toy, new Sprint(self, partitions, channels, toy, new Temper(toy.Inputs.Length, window))));
        })];

        Visit([.. start.Select(member => new Local(member, []))]);

        log.WriteLine($"{isFinished.Count} states");
        Assert.InRange(ends, 2, MostStates);
    }

    /// <summary>
    /// Others cannot tell when a partition did what it did silently, so every order is covered if a partition does all that just before
    /// its next report. The states visited here are those right after a report.
    /// </summary>
    private void Visit(Local[] state)
    {
        string key = string.Join('|', state.Select(local => local.Key));
        if (isFinished.TryGetValue(key, out bool finished))
        {
            Assert.True(finished, "livelock");
            return;
        }

        Assert.True(isFinished.Count < MostStates, "the states do not end");
        isFinished[key] = false;
        var futures = Array.ConvertAll(state, FuturesOf);
        if (Array.TrueForAll(futures, future => future.Stuck.Count > 0))
        {
            CheckEnd([.. futures.SelectMany(future => future.Stuck).Select(number => members[number])]);
        }

        foreach (var (self, future) in futures.Index())
        {
            foreach (var (after, said) in future.Reports.Values)
            {
                Visit([.. state.Select((local, other) => other == self ? after : Deliver(local, said))]);
            }
        }

        isFinished[key] = true;
    }

    /// <summary>Only the reports of one sender have an order.</summary>
    private Local Deliver(Local local, int said) => local with { Inbox = [.. local.Inbox.Add(said).OrderBy(report => reports[report].Sender)] };

    private Futures FuturesOf(Local local)
    {
        if (futuresByKey.TryGetValue(local.Key, out var known))
        {
            return known ?? throw new InvalidOperationException("livelock");
        }

        futuresByKey[local.Key] = null;
        var futures = new Futures([], []);
        bool mustMove = Try((int)Move.Work, local) | Try((int)Move.Speak, local);
        foreach (int oldest in local.Inbox.DistinctBy(report => reports[report].Sender))
        {
            mustMove |= Try(oldest, local with { Inbox = local.Inbox.Remove(oldest) });
        }

        // Reporting early and closing are up to a clock, so progress must not depend on them.
        _ = Try((int)Move.SpeakEarly, local) | (mayClose && members[local.Member].Self == 0 && Try((int)Move.Close, local));
        if (!mustMove)
        {
            futures.Stuck.Add(local.Member);
        }

        return (futuresByKey[local.Key] = futures)!;

        bool Try(int move, Local before)
        {
            if (OutcomeOf(before.Member, move) is not var (next, said))
            {
                return false;
            }

            var after = before with { Member = next };
            var more = said is int report ? new Futures(new() { [(after.Key, report)] = (after, report) }, []) : FuturesOf(after);
            futures.Stuck.UnionWith(more.Stuck);
            foreach (var (key, value) in more.Reports)
            {
                futures.Reports[key] = value;
            }

            return true;
        }
    }

    private void CheckEnd(Member[] all)
    {
        ends++;
        long end = all[0].Sprint.Next is null ? steps : all[0].Sprint.Committed;
        foreach (var (self, toy, sprint) in all)
        {
            Assert.Equal((end, end, all[0].Sprint.Next), (sprint.Committed, toy.Step, sprint.Next));
            if (channels.First(channel => channel.Destination == self).Preloaded.Length > 0)
            {
                // Lockstep goes on with this token.
                Assert.Equal(truth[self][(int)end], (int)toy.Inputs[0][end][0]);
            }
        }
    }

    /// <summary>What a move does to one partition. Null if it does nothing. A move that is not negative delivers that report.</summary>
    private Outcome? OutcomeOf(int number, int move)
    {
        if (outcomes.TryGetValue((number, move), out var known))
        {
            return known;
        }

        var member = ObjectGraph.Copy(members[number]);
        var (self, toy, sprint) = member;
        long committed = sprint.Committed;
        var said = (Move)move is Move.Speak or Move.SpeakEarly ? sprint.Speak(steps, isOverdue: (Move)move == Move.SpeakEarly) : null;
        _ = (Move)move == Move.Work && sprint.Work(steps);
        bool isAccepted = move >= 0 && sprint.TryAccept(reports[move]);
        if ((Move)move == Move.Close)
        {
            sprint.Close(5);
        }

        Assert.InRange(sprint.Committed, committed, toy.Step);
        Assert.InRange(toy.ReturnedTo, committed, long.MaxValue);
        Assert.Equal(truth[self].Take((int)sprint.Committed), toy.Read.Take((int)sprint.Committed));
        toy.ReturnedTo = long.MaxValue;
        int next = NumberOf(member);
        return outcomes[(number, move)] = next == number && !isAccepted
            ? null
            : new Outcome(next, said is null ? null : Intern(said, reportNumbers, reports));
    }

    private int NumberOf(Member member) => Intern(member, numbers, members);

    private static int Intern<T>(T item, Dictionary<string, int> known, List<T> items)
        where T : notnull
    {
        string key = ObjectGraph.Spell(item);
        if (known.TryAdd(key, items.Count))
        {
            items.Add(item);
        }

        return known[key];
    }

    private sealed record Member(int Self, ToyPartition Toy, Sprint Sprint);

    /// <summary>A partition's state and the reports on their way to it, by their numbers.</summary>
    private sealed record Local(int Member, ImmutableArray<int> Inbox)
    {
        public string Key => $"{Member}:{string.Join(' ', Inbox)}";
    }

    /// <summary>What a partition can come to with no more mail: its next report, or a state in which it has to wait.</summary>
    private sealed record Futures(Dictionary<(string, int), (Local After, int Said)> Reports, HashSet<int> Stuck);

    private sealed record Outcome(int Next, int? Said);
}
