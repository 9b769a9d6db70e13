using System.Numerics;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Partitions;
using Emu.Runtime.RunAhead;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests.Lookahead;

/// <summary>Over long links, partitions take many steps in one go.</summary>
public sealed class StreakTests
{
    [Theory]
    [InlineData("Jit", 24)]
    [InlineData("Native", 1)]
    public void A_run_in_streaks_equals_the_uncut_interpreter(string engine, int seeds)
    {
        for (int seed = 0; seed < seeds; seed++)
        {
            var design = LinkedDesigns.Seldom(seed);
            List<long> snapshots = [];
            var options = Runs.RandomOptions(design, seed, Enum.Parse<EngineKind>(engine));
            options = options with
            {
                Cycles = 3000 + seed,
                Timing = options.Timing with { FifoDepth = seed % 3 == 0 ? 9 : null, RunAhead = seed % 2 == 0, JitterSeed = seed % 4 == 3 ? null : seed },
                Checkpoints = seed % 4 == 1 ? new CheckpointOptions(snapshot => snapshots.Add(snapshot.Cycle)) { Cycles = 701 } : null,
            };

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options));
            Assert.All(snapshots, cycle => Assert.Equal(0, cycle % 701));
        }
    }

    [Fact]
    public void The_lookahead_that_a_sprint_hands_back_comes_before_the_channels_own_tokens()
    {
        var receiver = new Refill(new TokenRing(new ChannelShape(1, 1, [3, 4]), new Doorbell(), new Doorbell()));
        receiver.Add([1]);
        receiver.Add([2]);
        ulong[] seen = new ulong[5];

        Assert.Equal(1, receiver.Peek(new TokenColumn(seen, 1, 1)));
        Assert.Equal(4, receiver.Peek(new TokenColumn(seen, 1, 5)));
        Assert.Equal([1, 2, 3, 4, 0], seen);

        receiver.Dequeue(3);
        Assert.Equal((1, 4UL), (receiver.Peek(new TokenColumn(seen, 1, 5)), seen[0]));
    }

    [Theory]
    [InlineData(1, 100)]
    [InlineData(40, 5)]
    public void A_partition_with_a_lead_visits_its_channels_once_for_many_steps(int lead, int visits)
    {
        var builder = new NetlistBuilder();
        var sum = builder.AddRegister("sum", 32);
        var next = builder.Logic.Add(sum, builder.AddInput("in", 32));
        builder.SetNext(sum, next);
        builder.AddOutput("out", next);
        var netlist = builder.Build();
        var (taken, sent) = (new CountingBell(), new CountingBell());
        var waiting = new ChannelShape(1, 1, [.. Enumerable.Range(1, 100).Select(value => new BigInteger(value))]);
        var input = new TokenRing(waiting, taken, new Doorbell());
        var output = new TokenRing(new ChannelShape(1, 100, []), new Doorbell(), sent);
        using var engine = Runs.Engines.CreateUntuned(netlist, EngineKind.Jit);
        engine.Evaluate(0);
        var node = new LiBdnNode(netlist, engine, [new(0, input)], [new(1, output, [0])], new EventQueue(netlist, new Doorbell(), new Doorbell()), 100, lead);

        for (int turn = 0; turn < 100; turn++)
        {
            node.Turn();
        }

        ulong[] sums = new ulong[100];
        output.Peek(new TokenColumn(sums, 1, sums.Length));
        Assert.Equal(Enumerable.Range(1, 100).Select(last => (ulong)(last * (last + 1) / 2)), sums);
        Assert.Equal((visits, visits), (taken.Rings, sent.Rings));
    }
}
