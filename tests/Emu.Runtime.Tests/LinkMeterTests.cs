using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Tests;

public sealed class LinkMeterTests
{
    [Theory]
    [InlineData(false, 20)]
    [InlineData(true, 200)]
    public void A_hop_is_timed_though_the_nodes_report_nothing_and_some_looks_are_slow(bool idle, int microseconds)
    {
        var nodes = new SilentNodes(TimeSpan.FromMicroseconds(microseconds));

        long hop = LinkMeter.BetweenNodes(nodes, idle, nodes, CancellationToken.None);

        Assert.InRange(hop, 980 * microseconds, 1020 * microseconds);
    }

    /// <summary>Two nodes on a clock of their own, which moves only when it is waited for or they are asked.</summary>
    private sealed class SilentNodes(TimeSpan hop) : TimeProvider, IPartitionHost, IDeployment
    {
        private readonly Queue<int> answerMilliseconds = new([200, 1, 1, 1, 1, 90]);
        private TimeSpan now;
        private TimeSpan step;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public ImmutableArray<EventQueue> Events => [];

        public override long GetTimestamp() => now.Ticks;

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            now += dueTime;
            return base.CreateTimer(callback, state, TimeSpan.Zero, period);
        }

        public IDeployment Deploy(Plan plan, Job job, bool onNodes, IDoorbell coordinator, CancellationToken cancellation)
        {
            step = 2 * (hop + job.Timing.LinkDelay);
            return this;
        }

        public ImmutableArray<PartitionStatus> Inspect()
        {
            var status = new PartitionStatus((long)(now / step), false, [], [], []);
            now += TimeSpan.FromMilliseconds(answerMilliseconds.Dequeue());
            return [status, status];
        }

        public ImmutableArray<PartitionEnd> Stop() => [];

        public void Permit(Leash leash) => throw new NotSupportedException();

        public Lazy<SavedState> Collect() => throw new NotSupportedException();

        public void Start()
        {
        }

        public void ThrowIfFaulted()
        {
        }

        public void Dispose()
        {
        }
    }
}
