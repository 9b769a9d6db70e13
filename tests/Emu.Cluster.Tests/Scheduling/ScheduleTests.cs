using Emu.Cluster.Jobs;
using Emu.Cluster.Scheduling;
using Emu.Cluster.V1;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Tests.Scheduling;

public sealed class ScheduleTests
{
    private readonly List<JobRecord> jobs = [];
    private readonly HashSet<string> dead = [];
    private readonly HashSet<string> draining = [];
    private List<Pulse> nodes = [Node("a", 4), Node("b", 4), Node("c", 2)];
    private TimeSpan age = Schedule.TimeToNoticeSilence;

    [Theory]
    [InlineData(1, 0, "a:1")]
    [InlineData(4, 0, "a:4")]
    [InlineData(5, 0, "a:3 b:2")]
    [InlineData(64, 0, "a:4 b:4 c:2")]
    [InlineData(4, 3, "a:2 b:1 c:1")]
    [InlineData(64, 1, "a:4")]
    [InlineData(2, 9, "a:1 b:1")]
    public void A_job_gets_a_core_for_each_partition_on_the_fewest_nodes_or_on_as_many_as_it_asks_for(int partitions, int wantedNodes, string grants)
    {
        var job = Submit(partitions, wantedNodes);

        Round();

        Assert.Equal(grants, GrantsOf(job));
    }

    [Fact]
    public void A_job_goes_to_its_boards_and_waits_for_them_without_holding_up_the_queue()
    {
        nodes[1].Status.Boards.Add(Board("hx8k", "/b0"));
        nodes[2].Status.Boards.Add([Board("hx8k", "/c0"), Board("icebreaker", "/c1")]);
        var (first, second, third, plain) = (Submit(3), Submit(2, wantedNodes: 2), Submit(2), Submit(1));
        first.WantedBoards.Add(
            [new() { Partition = "any", Board = Board("hx8k", "") }, new() { Partition = "named", Board = Board("hx8k", "/b0") }]);
        second.WantedBoards.Add(new BoardClaim { Partition = "u", Board = Board("icebreaker", "") });
        third.WantedBoards.Add(new BoardClaim { Partition = "u", Board = Board("hx8k", "") });

        Round();
        Assert.Equal(["b:2 c:1", "a:1 c:1", "", "a:1"], jobs.Select(GrantsOf));
        Assert.Equal(
            ["named /b0", "any /c0"],
            first.Grants.SelectMany(grant => grant.Boards).Select(claim => $"{claim.Partition} {claim.Board.Port}"));

        jobs.Remove(first);
        Round();
        Assert.Equal(("b:2", "a:1"), (GrantsOf(third), GrantsOf(plain)));

        static BoardPort Board(string name, string port) => new() { Name = name, Port = port };
    }

    [Fact]
    public void Nodes_on_one_machine_share_its_cores()
    {
        nodes = [Node("a", 8, "shared"), Node("b", 8, "shared"), Node("c", 8)];
        var job = Submit(64);

        Round();

        Assert.Equal([3, 3, 7], job.Grants.Select(grant => grant.BusyCores));
    }

    [Fact]
    public void Jobs_queue_in_order_and_a_small_one_does_not_starve_a_large_one()
    {
        var (first, large, small) = (Submit(8), Submit(4), Submit(1));

        Round();
        Assert.Equal(["a:4 b:4", "", ""], jobs.Select(GrantsOf));

        jobs.Remove(first);
        Round();
        Assert.Equal(("a:4", "b:1"), (GrantsOf(large), GrantsOf(small)));
    }

    [Fact]
    public void A_job_that_loses_a_node_goes_on_before_the_queue_and_even_in_a_full_cluster_and_later_spreads_again()
    {
        var (victim, other, queued) = (Submit(4), Submit(6), Submit(1));
        Round();
        dead.Add("a");

        Round();
        Assert.Equal((JobState.Recovering, "lost a"), (victim.Summary.State, victim.Summary.Setback));
        Round();
        Assert.Equal(["b:1", "b:4 c:2", ""], jobs.Select(GrantsOf));

        victim.Summary.State = JobState.Running;
        jobs.RemoveAll(job => job == other || job == queued);
        Assert.Empty(Round());
        age = Schedule.LeastStay;
        Assert.IsType<Decision.Move>(Assert.Single(Round()));
        victim.Evict(victim.Lease, null);
        Round();
        victim.Summary.State = JobState.Running;
        Assert.Equal("b:4", GrantsOf(victim));
        Assert.Empty(Round());
    }

    [Fact]
    public void A_job_that_has_just_failed_waits_for_the_dead_to_fall_silent()
    {
        var job = Submit(2);
        Round();
        job.Evict(job.Lease, "a link broke");
        age = TimeSpan.Zero;

        Assert.Empty(Round());
    }

    [Fact]
    public void Draining_moves_only_the_jobs_of_that_node()
    {
        var (moved, _) = (Submit(4), Submit(2));
        Round();
        draining.Add("a");

        Assert.Same(moved, Assert.IsType<Decision.Move>(Assert.Single(Round())).Job);
        Assert.Empty(Round());
        moved.Evict(moved.Lease, null);
        Round();
        Assert.Equal("b:2 c:2", GrantsOf(moved));
    }

    [Fact]
    public void With_no_node_jobs_wait()
    {
        Submit(1);
        Submit(3, wantedNodes: 2).Summary.State = JobState.Recovering;
        nodes = [];

        Assert.Empty(Round());
    }

    [Fact]
    public void A_silent_node_holds_up_placement_for_a_while_and_is_then_left_out()
    {
        var clock = new Clock();
        var roster = new Roster(clock);
        roster.Muster(new HashSet<string> { "a", "b" });
        roster.Hear(nodes[0]);
        Assert.False(roster.ToFleet(dead.Contains).IsSettled);

        roster.Hear(nodes[1]);
        Assert.True(roster.ToFleet(dead.Contains) is { IsSettled: true, Open.Length: 2 });

        clock.Now += 2 * Roster.Freshness;
        roster.Hear(nodes[0]);
        Assert.False(roster.ToFleet(dead.Contains).IsSettled);
        Assert.Equal(NodeState.Silent, roster.StatusOf(nodes[1], []).State);

        clock.Now += Roster.LongestWaitForSilent;
        roster.Hear(nodes[0]);
        Assert.True(roster.ToFleet(dead.Contains) is { IsSettled: true, Open: [{ Silo: "a" }] });
    }

    [Fact]
    public void Ended_jobs_go_when_they_are_old_or_many_or_large_and_never_while_they_are_fresh()
    {
        var now = DateTime.UnixEpoch.AddYears(1);
        var day = TimeSpan.FromDays(1);

        Assert.Equal([2], Expired(Submit(1), Ended(2, Retention.Longest + day), Ended(3, day)));
        Assert.Equal([1], Expired(Ended(1, 3 * day), Ended(2, 2 * day, Retention.MostBytes + 1), Ended(3, day)));
        Assert.Equal([0], Expired([Ended(0, 2 * day), .. Enumerable.Range(1, Retention.MostJobs).Select(id => Ended(id, day))]));
        Assert.Empty(Expired([.. Enumerable.Range(0, 2 * Retention.MostJobs).Select(id => Ended(id, TimeSpan.Zero, Retention.MostBytes))]));

        IEnumerable<long> Expired(params JobRecord[] all) => Retention.Expired(all, now).Select(job => job.Id);

        JobRecord Ended(int id, TimeSpan ago, long bytes = 0) =>
            new() { Summary = new JobSummary { Id = id, State = JobState.Finished, Ended = Timestamp.FromDateTime(now - ago) }, PageBytes = bytes };
    }

    private static Pulse Node(string name, int cores, string? machine = null) =>
        new() { Status = new NodeStatus { Name = name, Cores = cores }, Silo = name, Machine = machine ?? name, MachineCores = cores };

    private static string GrantsOf(JobRecord job) => string.Join(' ', job.Grants.Select(grant => $"{grant.Node}:{grant.Cores}"));

    private JobRecord Submit(int partitions, int wantedNodes = 0)
    {
        jobs.Add(new JobRecord { Summary = new JobSummary { Id = jobs.Count + 1, Partitions = partitions }, WantedNodes = wantedNodes });
        return jobs[^1];
    }

    private List<Decision> Round()
    {
        var fleet = new Fleet([.. nodes.Where(node => !dead.Contains(node.Silo) && !draining.Contains(node.Silo))], draining, dead.Contains, IsSettled: true);
        List<Decision> decisions = [.. Schedule.Decide(jobs, fleet, _ => age)];
        Assert.All(decisions, decision => Assert.True(decision.ApplyTo(decision.Job)));
        return decisions;
    }

    private sealed class Clock : TimeProvider
    {
        public TimeSpan Now { get; set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Now.Ticks;
    }
}
