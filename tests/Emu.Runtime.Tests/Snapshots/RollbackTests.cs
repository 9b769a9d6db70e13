using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Lookahead;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests.Snapshots;

/// <summary>Losses at every call that a coordinator makes, with threads in the place of nodes.</summary>
public sealed class RollbackTests
{
    private const long Cycles = 200;

    [Fact]
    public void A_loss_at_any_moment_changes_nothing_that_the_user_sees()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var design = LinkedDesigns.Random(seed);
            var kept = new List<long>();
            var checkpoints = new CheckpointOptions(snapshot => kept.Add(snapshot.Cycle)) { Cycles = 30, OnlyToResume = seed % 3 == 0 };
            var options = OnNodes(Runs.RandomOptions(design, seed, EngineKind.Interpreter)) with { Checkpoints = checkpoints };
            var host = new FailingHost(1 + (seed % 20), 3 + (seed % 7));

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options, host));
            Assert.Equal([30, 60, 90, 120, 150, 180], kept);
            Assert.InRange(host.Losses, 1, 2);
        }
    }

    [Fact]
    public void Verify_outlives_a_loss()
    {
        var design = LinkedDesigns.Random(4);
        var options = OnNodes(Runs.RandomOptions(design, 4, EngineKind.Interpreter)) with { Checkpoints = new(_ => { }) { Cycles = 30 } };
        var (run, mismatch) = new Emulator(Runs.Engines, new FailingHost(12)).Verify(design, options);

        Assert.Null(mismatch);
        Assert.Equal((RunStatus.Limit, Cycles, 1), (run.Status, run.Cycles, run.Rollbacks));
    }

    [Fact]
    public void A_loss_that_always_comes_back_ends_the_run()
    {
        var host = new FailingHost([.. Enumerable.Repeat(1, 100)]);

        var error = Assert.Throws<InfrastructureException>(() =>
            Runs.TraceOf(Designs.OneWay(), OnNodes(Runs.Interpreted with { Cut = Designs.Cut }), host));
        Assert.StartsWith("error EMU0510", error.Message);
        Assert.Equal(6, host.Losses);
    }

    private static RunOptions OnNodes(RunOptions options) => options with { Nodes = 1, Cycles = Cycles };

    /// <param name="lifetimes">For each deployment in turn, the call that fails.</param>
    private sealed class FailingHost(params int[] lifetimes) : IRecoveringHost
    {
        private int calls;

        public int Losses { get; private set; }

        public IDeployment Deploy(Plan plan, Job job, bool onNodes, IDoorbell coordinator, CancellationToken cancellation) =>
            new Deployment(this, new ThreadHost(Runs.Engines).Deploy(plan, job, onNodes: false, coordinator, cancellation));

        public bool Recover(InfrastructureException fault) => true;

        private void Call()
        {
            if (++calls == lifetimes.ElementAtOrDefault(Losses))
            {
                calls = 0;
                Losses++;
                throw new InfrastructureException(new Diagnostic(Severity.Error, 510, "lost a node", null, []));
            }
        }

        private sealed class Deployment(FailingHost host, IDeployment real) : IDeployment
        {
            public ImmutableArray<EventQueue> Events => real.Events;

            private IDeployment Alive
            {
                get
                {
                    host.Call();
                    return real;
                }
            }

            public void Start() => Alive.Start();

            public void Permit(Leash leash) => Alive.Permit(leash);

            public Lazy<SavedState> Collect() => Alive.Collect();

            public void ThrowIfFaulted() => Alive.ThrowIfFaulted();

            public ImmutableArray<PartitionStatus> Inspect() => Alive.Inspect();

            public ImmutableArray<PartitionEnd> Stop() => Alive.Stop();

            public void Dispose() => real.Dispose();
        }
    }
}
