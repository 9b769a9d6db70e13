using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Running;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests;

public sealed class StallWatchTests
{
    [Theory]
    [InlineData(true, 0, false)]
    [InlineData(true, 1, true)]
    [InlineData(false, 0, true)]
    public void A_partition_ahead_excuses_the_slowest_only_while_one_step_keeps_it_busy(bool isComputing, int stride, bool isStall)
    {
        long ahead = 6;
        using var deployment = new Watched(() => [new(5, false, [0], [], []), new(ahead, isComputing, [], [], [])]);
        var watch = new StallWatch(deployment, new HostTiming { Patience = TimeSpan.Zero });
        bool hasStalled = false;
        for (int look = 0; look < 30; look++)
        {
            hasStalled |= watch.Check(5) is not null;
            ahead += stride;
        }

        Assert.Equal(isStall, hasStalled);
    }

    [Fact]
    public void A_partition_that_copies_its_state_is_at_work()
    {
        using var run = ManualRun.Of(Designs.OneWay(), Runs.Interpreted with { Cut = Designs.Cut, Cycles = 1 });
        var netlist = new NetlistBuilder().Build();
        using var engine = new Interpreter(netlist);
        LiBdnNode? node = null;
        var gate = new CaptureGate(() => node!.Inspect().IsComputing ? new SavedState([], []) : throw new InvalidOperationException("It seems idle."));
        gate.Permit(new Leash(0, 0));
        node = new LiBdnNode(netlist, engine, [], [], run.Nodes[0].Events, limit: 1) { Gate = gate };

        node.Turn();

        Assert.True(gate.Captured.IsCompletedSuccessfully);
        Assert.False(node.Inspect().IsComputing);
    }

    private sealed class Watched(Func<ImmutableArray<PartitionStatus>> inspect) : IDeployment
    {
        public ImmutableArray<EventQueue> Events => [];

        public ImmutableArray<PartitionStatus> Inspect() => inspect();

        public void Start() => throw new NotSupportedException();

        public void ThrowIfFaulted() => throw new NotSupportedException();

        public ImmutableArray<PartitionEnd> Stop() => throw new NotSupportedException();

        public void Permit(Leash leash) => throw new NotSupportedException();

        public Lazy<SavedState> Collect() => throw new NotSupportedException();

        public void Dispose()
        {
        }
    }
}
