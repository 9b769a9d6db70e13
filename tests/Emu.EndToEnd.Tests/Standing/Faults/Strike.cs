using System.Diagnostics;
using System.Text.RegularExpressions;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;

namespace Emu.EndToEnd.Tests.Standing.Faults;

/// <summary>One fault, dealt to a running job. It leaves nothing broken but the nodes that it has ended.</summary>
internal sealed partial class Strike(Testbed testbed, JobSummary job, Random random)
{
    private readonly Stopwatch sinceBlow = new();
    private bool cameTooLate;

    public List<string> Victims { get; } = [];

    /// <summary>From the blow until the job advanced on other nodes, if it had to.</summary>
    public TimeSpan? Recovery { get; private set; }

    private Node Coordinator => testbed[job.Nodes[0]];

    /// <summary>Returns false if the job ended before the fault could touch it.</summary>
    public async Task<bool> DealAsync(Fault fault)
    {
        if (fault == Fault.KillInCheckpoint && !await HoldCheckpointAsync())
        {
            return false;
        }

        sinceBlow.Start();
        await (fault switch
        {
            Fault.Kill => EndAsync(AnyNode(), "KILL"),
            Fault.KillCoordinator => EndAsync(Coordinator, "KILL"),
            Fault.KillInCheckpoint => KillInCheckpointAsync(),
            Fault.KillInRecovery => KillInRecoveryAsync(),
            Fault.KillAll => Task.WhenAll(testbed.Nodes.Select(node => Hit(node).EndAsync("KILL"))),
            Fault.KillRedis => ForAWhileAsync(KillRedis(), mostSeconds: 4),
            Fault.Hang => UntilMovedAsync(NodeOfJob(), Suspend),
            Fault.Pause => ForAWhileAsync(Suspend(Hit(AnyNode())), mostSeconds: 10),
            Fault.Drain => DrainAsync(Hit(NodeOfJob())),
            Fault.Terminate => EndAsync(NodeOfJob(), "TERM"),
            Fault.CutOff => UntilMovedAsync(NodeOfJob(), NetworkTestbed.CutOff),
            Fault.BriefCut => ForAWhileAsync(NetworkTestbed.CutOff(Hit(AnyNode())), mostSeconds: 10),
            Fault.Split => ForAWhileAsync(NetworkTestbed.Separate([.. SeveralNodes().Select(Hit)]), mostSeconds: 20),
            _ => throw new UnreachableException($"{fault} is not survived"),
        });
        return !cameTooLate;
    }

    private static Undo Suspend(Node node)
    {
        node.Signal("STOP");
        return new Undo(() => node.Signal("CONT"));
    }

    /// <summary>In a line of Redis's CLIENT LIST: the size of a command that waits.</summary>
    [GeneratedRegex(@"argv-mem=(?<bytes>\d+)")]
    private static partial Regex WaitingCommand();

    private Node AnyNode() => testbed.Nodes[random.Next(testbed.Nodes.Count)];

    private Node NodeOfJob() => testbed[job.Nodes[random.Next(job.Nodes.Count)]];

    private IEnumerable<Node> SeveralNodes() => testbed.Nodes.OrderBy(_ => random.Next()).Take(random.Next(2, testbed.Nodes.Count + 1));

    private Node Hit(Node node)
    {
        Victims.Add(node.Name);
        return node;
    }

    private async Task EndAsync(Node node, string signal)
    {
        (await Hit(node).EndAsync(signal)).Expect(signal == "KILL" ? 137 : 0);
        await MovedOffAsync(node);
    }

    /// <summary>Makes Redis hold back all writes, at a moment when one of them is a checkpoint.</summary>
    private async Task<bool> HoldCheckpointAsync()
    {
        while (!(await testbed.UntilAsync(_ => true)).HasEnded)
        {
            testbed.Redis.Command("client", "pause", "60000", "write");
            await Task.Delay(500);
            var waiting = WaitingCommand().Matches(testbed.Redis.Command("client", "list"));
            if (waiting.Any(command => long.Parse(command.Groups["bytes"].Value, null) > RingDesign.StateBytes * 0.9))
            {
                return true;
            }

            testbed.Redis.Command("client", "unpause");
            await Task.Delay(random.Next(300));
        }

        return false;
    }

    private async Task KillInCheckpointAsync()
    {
        await Hit(Coordinator).EndAsync("KILL");
        testbed.Redis.Command("client", "unpause");
        await MovedOffAsync(Coordinator);
    }

    private async Task KillInRecoveryAsync()
    {
        await Hit(Coordinator).EndAsync("KILL");
        job = await testbed.UntilAsync(later => later.HasEnded || !later.Nodes.Contains(Coordinator.Name));
        if (!job.HasEnded)
        {
            sinceBlow.Restart();
            await EndAsync(Coordinator, "KILL");
        }
    }

    private Undo KillRedis()
    {
        testbed.Redis.Kill();
        return new Undo(testbed.Redis.Start);
    }

    private async Task DrainAsync(Node node)
    {
        var drained = await Launch.Emu("/", ["drain", node.Name, .. testbed.ClientFlags]);
        Assert.Equal($"{node.Name} is drained\n", drained.Expect(0).Output);
        await MovedOffAsync(node);
        (await Launch.Emu("/", ["drain", node.Address, "--undo", .. testbed.ClientFlags])).Expect(0);
    }

    private async Task UntilMovedAsync(Node node, Func<Node, IDisposable> harm)
    {
        using (harm(Hit(node)))
        {
            await MovedOffAsync(node);
        }
    }

    private async Task ForAWhileAsync(IDisposable harm, int mostSeconds)
    {
        using (harm)
        {
            await Task.Delay(TimeSpan.FromSeconds(random.NextDouble() * mostSeconds));
        }
    }

    /// <summary>A job counts as running only once it has got beyond its checkpoint.</summary>
    private async Task MovedOffAsync(Node node)
    {
        var moved = await testbed.UntilAsync(later => later.HasEnded || (later.State == JobState.Running && !later.Nodes.Contains(node.Name)), away: node);
        Recovery = moved.Attempt > job.Attempt ? sinceBlow.Elapsed : null;
        cameTooLate = Recovery is null && job.Nodes.Contains(node.Name);
    }
}
