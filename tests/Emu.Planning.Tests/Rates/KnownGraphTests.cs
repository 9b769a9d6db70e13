using Emu.Planning.Rates;

namespace Emu.Planning.Tests.Rates;

/// <summary>Examples from the literature on latency-insensitive design, with their published answers.</summary>
public sealed class KnownGraphTests
{
    private const string TwoLoops = "A>B:1 B>L:1 L>A:0 B>C:1 C>R1:1 R1>R2:0 R2>A:0";
    private const string Fork = "T0>T1:1 T0>T2:1 T1>T3:1 T2>T0:0 T3>T0:0";
    private const string RelayRing = "I2>RS:1 RS>I1:0 I1>I2:1";
    private const string LongBypass = "a>b:0 b>c:1 c>d:0 d>e:1 e>f:1 f>a:1 a>d:1";
    private const string ShortBypass = "a>b:0 b>c:1 c>d:1 d>e:1 e>a:1 a>d:1";
    private const string JoinedRings = "t3>t2:1 t2>t1:0 t1>t0:1 t0>t4:0 t4>t3:1 t5>t6:0 t6>t7:1 t7>t5:1 t7>t1:1 t5>t8:0 t8>t3:0";

    [Theory]
    [InlineData(TwoLoops, "3/5")]
    [InlineData(Fork, "1/2")]
    [InlineData(RelayRing, "2/3")]
    [InlineData(LongBypass, "2/3")]
    [InlineData(ShortBypass, "4/5")]
    [InlineData(JoinedRings, "3/5")]
    public void Unbounded_rates(string graph, string rate) => Assert.Equal(rate, PaperGraph.RateOf(new PaperGraph(graph).Unbounded.Period()));

    [Theory]
    [InlineData(TwoLoops, "3/5", "")]
    [InlineData(LongBypass, "1/2", "a>d=3")]
    [InlineData(ShortBypass, "3/4", "a>d=3")]
    [InlineData(JoinedRings, "1/2", "t7>t1=3")]
    public void Rates_with_two_slots_and_their_cheapest_repairs(string text, string rate, string repair)
    {
        var graph = new PaperGraph(text);
        var sizer = graph.SizerFrom(2);
        var sizes = sizer.Cheapest();

        Assert.Equal(rate, PaperGraph.RateOf(graph.WithCapacity(2).Period()));
        Assert.Equal(repair, graph.Changes(2, sizes.Depths));
        Assert.True(sizes.IsCheapest);
        Assert.Equal(graph.Unbounded.Period(), sizer.With(sizes.Depths).Period());
    }

    [Theory]
    [InlineData(TwoLoops, "A", "001101", "01101")]
    [InlineData(TwoLoops, "B", "100110", "10110")]
    [InlineData(TwoLoops, "L", "110011", "01011")]
    [InlineData(TwoLoops, "C", "110011", "01011")]
    [InlineData(TwoLoops, "R1", "111001", "10101")]
    [InlineData(TwoLoops, "R2", "011100", "11010")]
    [InlineData(RelayRing, "RS", "", "110")]
    [InlineData(RelayRing, "I1", "", "011")]
    [InlineData(RelayRing, "I2", "", "101")]
    public void Earliest_schedules(string text, string node, string prefix, string period)
    {
        var graph = new PaperGraph(text);
        var schedule = Schedule.Earliest(graph.Unbounded)!;
        string expected = prefix + string.Concat(Enumerable.Repeat(period, 10));
        var instants = Enumerable.Range(0, expected.Length).Select(firing => schedule.TimeOf(graph.NodeOf(node), firing)).ToHashSet();

        Assert.Equal(period.Length, schedule.Period);
        Assert.Equal(expected, string.Concat(expected.Select((_, instant) => instants.Contains(instant) ? '1' : '0')));
    }

    [Theory]
    [InlineData(2, "1/1")]
    [InlineData(1, "1/2")]
    public void A_relay_station_needs_two_slots(int slots, string rate) =>
        Assert.Equal(rate, PaperGraph.RateOf(new PaperGraph("in>relay:0 relay>out:0").WithCapacity(slots).Period()));

    [Fact]
    public void A_credit_link_runs_at_its_credits_over_its_round_trip()
    {
        for (int credits = 1; credits <= 12; credits++)
        {
            var link = new MarkedGraph(2, [new(0, 0, 1, 1), new(1, 1, 1, 1), new(0, 1, 0, 5), new(1, 0, credits, 4)]);
            Assert.Equal(new Ratio(9, Math.Min(credits, 9)), link.Period());
        }
    }

    [Fact]
    public void A_ring_of_two_slot_buffers_is_held_back_by_its_tokens_or_by_its_holes()
    {
        for (int buffers = 2; buffers <= 7; buffers++)
        {
            for (int tokens = 0; tokens <= 2 * buffers; tokens++)
            {
                var arcs = Enumerable.Range(0, buffers).Select(index => $"{index}>{(index + 1) % buffers}:{Math.Clamp(tokens - (2 * index), 0, 2)}");
                var ring = new PaperGraph(string.Join(' ', arcs)).WithCapacity(2);
                Assert.Equal(new Ratio(buffers, Math.Min(tokens, (2 * buffers) - tokens)), ring.Period());
            }
        }
    }

    [Fact]
    public void A_circuit_with_no_token_is_a_deadlock_even_if_it_takes_no_time()
    {
        var graph = new MarkedGraph(3, [new(0, 0, 1, 7), new(0, 1, 0, 1), new(1, 2, 0, 0), new(2, 1, 0, 0)]);

        Assert.Equal([2, 3], graph.CriticalCircuit()!.Arcs.Order());
        Assert.Equal(double.PositiveInfinity, graph.Period().Value);
        Assert.Null(Schedule.Earliest(graph));
    }
}
