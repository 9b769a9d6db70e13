using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Running;

namespace Emu.Runtime.Tests.Support;

/// <summary>A plan with no threads, in which the test says who gets a turn.</summary>
internal sealed class ManualRun : IDisposable
{
    private readonly Site site;
    private readonly EventMerger merger;
    private readonly ManualResetEventSlim wakeUp = new();

    public ManualRun(Netlist design, Plan plan, RunOptions options)
    {
        site = new Site(Job.Of(plan, RunGoal.Of(options, design.Timebase), options), 0, new Doorbell(), _ => throw new NotSupportedException());
        foreach (var (index, partition) in plan.Partitions.Index())
        {
            site.Add(index, partition.Netlist, new Interpreter(partition.Netlist));
        }

        Nodes = [.. site.Partitions.Select(partition => partition.Node)];
        Worker = new Worker(site.Partitions, maySpin: false, wakeUp);
        merger = new EventMerger(plan, [.. Nodes.Select(node => node.Events)], new Transcript(design, options));
    }

    public ImmutableArray<LiBdnNode> Nodes { get; }

    public Worker Worker { get; }

    public static ManualRun Of(Netlist design, RunOptions options) => new(design, Planner.Cut(design, Assignment.AtInstances(design, options.Cut), options.Lookahead), options);

    /// <summary>Gives turns until nothing moves.</summary>
    public void Settle()
    {
        for (bool moved = true; moved;)
        {
            moved = false;
            foreach (var node in Nodes)
            {
                moved |= node.Turn();
            }
        }
    }

    public long Merge()
    {
        merger.Merge();
        return merger.Steps;
    }

    public void Dispose()
    {
        site.Dispose();
        wakeUp.Dispose();
    }
}
