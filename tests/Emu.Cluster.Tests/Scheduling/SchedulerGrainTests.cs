using Emu.Cluster.Scheduling;
using Emu.Cluster.V1;

namespace Emu.Cluster.Tests.Scheduling;

public sealed class SchedulerGrainTests
{
    [Fact]
    public async Task A_scheduler_that_has_not_read_the_jobs_takes_no_node_for_drained()
    {
        var scheduler = new SchedulerGrain(store: null!, jobs: null!, membership: null!, self: null!, logger: null!);

        var cluster = await scheduler.Hear(new Pulse { Silo = "a", Status = new NodeStatus(), IsLeaving = true });

        Assert.Equal(NodeState.Draining, Assert.Single(cluster.Unpack().Nodes).State);
    }
}
