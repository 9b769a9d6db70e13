using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Partitions;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests;

/// <summary>The figures are those of Vijayaraghavan and Arvind, "Bounded Dataflow Networks and Latency-Insensitive Circuits".</summary>
public sealed class LiBdnTests
{
    /// <summary>c = f(a, b) and d = b, with d fed back to a. Waiting for a before d, or for room in d before c, deadlocks.</summary>
    [Fact]
    public void Figure_9_has_no_extraneous_dependencies()
    {
        var builder = new NetlistBuilder();
        var (a, b) = (builder.AddInput("a", 8), builder.AddInput("b", 8));
        builder.AddOutput("c", builder.Logic.Add(a, b));
        builder.AddOutput("d", b);
        var (loop, source, sink) = (OneSlot(), OneSlot(), OneSlot());
        var node = NodeOf(builder.Build(), [new(0, loop), new(1, source)], [new(2, sink, [0, 1]), new(0, loop, [1])]);

        for (ulong value = 1; value <= 5; value++)
        {
            source.Send([value]);
            Settle(node);
            Assert.True(sink.TryPeek(out var sum));
            Assert.Equal(2 * value, sum[0]);
            sink.Dequeue();
        }
    }

    /// <summary>Two registers in a row, with the output fed back through one slot. Making two outputs before taking an input deadlocks.</summary>
    [Fact]
    public void Figure_11_is_self_cleaning()
    {
        var builder = new NetlistBuilder();
        var (first, second) = (builder.AddRegister("r1", 8, 10), builder.AddRegister("r2", 8, 20));
        builder.SetNext(first, builder.AddInput("a", 8));
        builder.SetNext(second, first);
        builder.AddOutput("b", second);
        var loop = OneSlot();
        using var engine = new Interpreter(builder.Build());
        var node = NodeOf(builder.Build(), [new(0, loop)], [new(0, loop, [])], engine);
        Settle(node);

        Assert.Equal((7, 7, 7), (node.Step, loop.Arrived, loop.Credited));
        Assert.Equal((20, 10), ((int)engine.ReadRegister(0), (int)engine.ReadRegister(1)));
    }

    [Fact]
    public void A_full_channel_holds_back_no_other_output()
    {
        var builder = new NetlistBuilder();
        var count = builder.AddCounter("count");
        builder.AddOutput("blocked", count);
        builder.AddOutput("free", count);
        var (blocked, free) = (OneSlot(), OneSlot());
        var node = NodeOf(builder.Build(), [], [new(0, blocked, []), new(1, free, [])]);
        Settle(node);
        free.Dequeue();
        Settle(node);

        Assert.Equal((1, 2), (blocked.Arrived, free.Arrived));
        Assert.Equal([0], node.Inspect().AwaitedRoom.ToArray());
    }

    [Fact]
    public void Preloaded_tokens_stand_for_registers_and_let_the_receiver_run_ahead()
    {
        var design = Designs.OneWay();
        var plan = Planner.Cut(design, Assignment.AtInstances(design, Designs.Cut));
        using var output = new MemoryStream();
        var options = Runs.Interpreted with { Cycles = 7, Output = output, Timing = new HostTiming { FifoDepth = 1 } };
        using var run = new ManualRun(design, plan with { Channels = [plan.Channels[0] with { Preloaded = [100, 200, 300] }] }, options);

        run.Nodes[Designs.B].Turn();
        Assert.Equal(3, run.Nodes[Designs.B].Step);
        run.Settle();
        run.Merge();
        Assert.Equal("sum 0\nsum 100\nsum 300\nsum 600\nsum 600\nsum 601\nsum 603\n", Runs.TextOf(output));
    }

    [Fact]
    public void Events_that_nobody_reads_hold_the_design_back()
    {
        using var run = ManualRun.Of(Designs.OneWay(), Runs.Interpreted with { Cut = Designs.Cut, Cycles = 1_000_000 });
        run.Settle();
        long held = run.Nodes[Designs.B].Step;
        run.Merge();
        run.Settle();

        Assert.InRange(held, 1000, 20_000);
        Assert.InRange(run.Nodes[Designs.B].Step, held + 1000, (2 * held) + 1);
        Assert.InRange(run.Nodes[Designs.A].Step - run.Nodes[Designs.B].Step, 0, 64);
    }

    [Fact]
    public void The_steady_loop_allocates_nothing()
    {
        using var run = ManualRun.Of(Designs.RegisteredLoop(), Runs.Interpreted with { Cut = Designs.Cut });
        RunTo(1000);
        long before = GC.GetAllocatedBytesForCurrentThread();
        RunTo(20_000);

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);

        void RunTo(long steps)
        {
            while (run.Merge() < steps)
            {
                run.Worker.Round();
            }
        }
    }

    [Fact]
    public void A_partition_that_waits_for_nobody_does_not_take_the_thread_for_ever()
    {
        using var run = ManualRun.Of(Designs.OneWay(), Runs.Interpreted with { Cut = Designs.Cut });
        int rounds = 0;
        while (run.Worker.Round() && rounds < 100_000)
        {
            rounds++;
        }

        Assert.InRange(run.Nodes[0].Step, 1 << 16, 1 << 19);
    }

    private static TokenRing OneSlot() => new(new ChannelShape(1, 1, []), new Doorbell(), new Doorbell());

    private static LiBdnNode NodeOf(Netlist netlist, ImmutableArray<Inlet> inlets, ImmutableArray<Outlet> outlets, IEngine? engine = null) =>
        new(netlist, engine ?? new Interpreter(netlist), inlets, outlets, new EventQueue(netlist, new Doorbell(), new Doorbell()), limit: 7);

    private static void Settle(LiBdnNode node)
    {
        while (node.Turn())
        {
        }
    }
}
