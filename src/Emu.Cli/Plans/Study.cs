using Emu.Cli.Commands;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Passes;
using Emu.Planning;
using Emu.Planning.Lookahead;
using Emu.Runtime;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;

namespace Emu.Cli.Plans;

/// <summary>One way to run the design.</summary>
/// <param name="Variant">The settings of a run that would do so.</param>
/// <param name="Assessment">How it would go.</param>
/// <param name="Engine">What its kernels were timed on, or null if their costs are estimates.</param>
internal sealed record Candidate(Variant Variant, Assessment Assessment, string? Engine);

/// <summary>What <c>emu plan</c> found.</summary>
/// <param name="Candidates">For each cut that was asked for, one for each link delay.</param>
/// <param name="UncutRate">The cycles per second of the design in one piece.</param>
internal sealed record Findings(ImmutableArray<ImmutableArray<Candidate>> Candidates, double UncutRate)
{
    /// <summary>The fastest cut at the first link delay.</summary>
    public Candidate Chosen { get; } = Candidates.Select(delays => delays[0]).MaxBy(candidate => candidate.Assessment.CyclesPerSecond)!;

    public ImmutableArray<Advice> Advice => field.IsDefault ? field = new Advisor(Chosen.Assessment).Advise(UncutRate) : field;
}

/// <summary>Cuts a design in each way that was asked for, and measures what the rate model needs.</summary>
/// <param name="session">Where to show progress.</param>
/// <param name="measures">Whether to time kernels and links, or estimate them. Null leaves it to the design's size.</param>
/// <param name="cores">Those of the machine to plan for.</param>
internal sealed class Study(Session session, bool? measures, int cores)
{
    /// <summary>Building kernels for more would take much longer than planning does.</summary>
    private const int MostCellsMeasured = 300_000;

    private readonly EngineFactory engines = new(session.Cache, session.Screen);

    /// <param name="netlist">The design.</param>
    /// <param name="variants">For each cut, its settings at each link delay.</param>
    public Findings Conduct(Netlist netlist, ImmutableArray<ImmutableArray<Variant>> variants)
    {
        var design = Pruning.UnobservableState(netlist, keepsNames: true);
        bool isMeasured = measures ?? design.Cells.Length <= MostCellsMeasured;

        // An automatic cut depends on the link delay, so each variant is cut. Those that come out alike are timed once.
        var cuts = variants.SelectMany(delays => delays).ToDictionary(variant => variant, variant => Cut(design, variant.Options));
        var jobs = cuts.ToDictionary(cut => cut.Key, cut => Job.Unsized(cut.Value.Plan, RunGoal.Endless, cut.Key.Options));
        var links = isMeasured ? MeasureLinks([.. jobs.Values]) : LinkCosts.Typical;
        var timed = new List<(Plan Plan, KernelCosts Costs)>();
        ImmutableArray<ImmutableArray<Candidate>> candidates = [.. variants.Select(delays => delays.Select(Assess).ToImmutableArray())];

        var whole = timed.Select(each => each.Plan).FirstOrDefault(plan => plan.Partitions.Length == 1) ?? Cut(design, new RunOptions()).Plan;
        return new Findings(candidates, 1e9 / CostsOf(design, whole).Nanoseconds[0] / design.Timebase.StepsPerCycle);

        Candidate Assess(Variant variant)
        {
            var (divided, plan) = cuts[variant];
            var costs = CostsOf(divided, plan);
            var changes = isMeasured && jobs[variant].RunsAhead ? ChangesOf(divided, plan) : [];
            using var working = session.Screen.Working("sizing the FIFOs");
            var host = new HostModel(jobs[variant], costs.Nanoseconds, links, cores);
            return new Candidate(variant, new Assessment(divided, plan, host, session.Cancellation) { Changes = changes }, costs.Engine);
        }

        KernelCosts CostsOf(Netlist divided, Plan plan)
        {
            if (timed.Find(each => OutlineOf(each.Plan).SequenceEqual(OutlineOf(plan))).Costs is not { } costs)
            {
                string subject = plan.Partitions.Length == 1 ? "the design uncut" : $"{plan.Partitions.Length} partitions";
                using var working = session.Screen.Working($"timing {subject}");
                costs = isMeasured
                    ? KernelMeter.Measure(divided, plan, engines, variants[0][0].Options.Engine, session.Cancellation)
                    : KernelCosts.Estimate(plan);
                timed.Add((plan, costs));
            }

            return costs;
        }
    }

    private static IEnumerable<(string Name, int Cells)> OutlineOf(Plan plan) =>
        plan.Partitions.Select(partition => (partition.Name, partition.Netlist.Cells.Length));

    private (Netlist Design, Plan Plan) Cut(Netlist design, RunOptions options)
    {
        var division = CutChoice.Divide(design, options, engines, session.Cancellation);
        using var working = session.Screen.Working("cutting");
        return (division.Design, Retiming.WithoutIdleChains(Planner.Cut(division.Design, division.Assignment, options.Lookahead)));
    }

    private ImmutableArray<double> ChangesOf(Netlist divided, Plan plan)
    {
        using var working = session.Screen.Working("watching the channels");
        return ChangeMeter.Measure(divided, plan, engines, session.Cancellation);
    }

    /// <summary>Times only the kinds of link that some job has.</summary>
    private LinkCosts MeasureLinks(Job[] jobs)
    {
        using var working = session.Screen.Working("timing the links");
        var links = LinkCosts.Typical;
        if (jobs.Any(job => job.Channels.Any(job.IsLocal)) && LinkMeter.BetweenThreads() is { } handOver)
        {
            links = links with { BetweenThreads = handOver };
        }

        Job[] remote = [.. jobs.Where(job => !job.Channels.All(job.IsLocal))];
        if (remote.Length == 0)
        {
            return links;
        }

        var host = LocalNodes.Start(engines, session.Screen, new RunOptions { Nodes = 2 });
        using var hosting = host as IDisposable;
        links = links with { BetweenNodes = LinkMeter.BetweenNodes(host, idle: false, TimeProvider.System, session.Cancellation) };
        return remote.Any(job => job.Timing.LinkDelay > TimeSpan.Zero)
            ? links with { BetweenIdleNodes = LinkMeter.BetweenNodes(host, idle: true, TimeProvider.System, session.Cancellation) }
            : links;
    }
}

/// <summary>The settings of one run, with one value where the command line had a list.</summary>
internal sealed record Variant(Settings Settings, RunOptions Options);
