using Emu.Planning.Rates;
using Emu.Planning.Sizing;

namespace Emu.Planning.Tests.Rates;

/// <summary>The algorithms against the list of all circuits, and against every choice of depths.</summary>
public sealed class RandomGraphTests
{
    [Fact]
    public void The_critical_circuit_is_the_slowest_of_all()
    {
        for (int seed = 0; seed < 1000; seed++)
        {
            var graph = RandomGraph(new Random(seed), mostDelay: seed % 2 == 0 ? 9 : 10_000_000_000);
            var circuit = graph.CriticalCircuit();

            Assert.Equal(Circuits(graph).Select(each => each.Period).Aggregate(new Ratio(0), Ratio.Max), graph.Period());
            Assert.True(circuit is null || Circuits(graph).Any(each => each.Arcs.Order().SequenceEqual(circuit.Arcs.Order())));
        }
    }

    [Fact]
    public void Slack_is_the_least_to_spare_on_any_circuit_through_an_arc()
    {
        foreach (var graph in LiveGraphs(500))
        {
            var period = graph.Period();
            var potentials = new Potentials(graph, period);
            foreach (int arc in Enumerable.Range(0, graph.Arcs.Length))
            {
                var spares = Circuits(graph).Where(each => each.Arcs.Contains(arc)).Select(each => (each.Tokens * period.Value) - each.Delay);
                Assert.Equal(spares.DefaultIfEmpty(double.PositiveInfinity).Min(), potentials.Slack([arc]), precision: 6);
            }
        }
    }

    [Fact]
    public void Schedules_keep_the_period_and_wait_for_every_token()
    {
        int earliest = 0;
        foreach (var graph in LiveGraphs(200).Where(IsStronglyConnected))
        {
            var soonest = Schedule.Earliest(graph)!;
            foreach (var schedule in new[] { soonest, Schedule.Even(graph, graph.Period()) })
            {
                Assert.Equal(graph.Period().Value, schedule.Period / schedule.Firings, precision: 6);
                Assert.All(graph.Arcs, arc => Assert.All(Enumerable.Range(3, 60), firing => Assert.True(Due(schedule, arc, firing) <= schedule.TimeOf(arc.To, firing) + 1e-6)));
            }

            const int Late = 5003;
            Assert.All(graph.Arcs.GroupBy(arc => arc.To), entering => Assert.Equal(entering.Max(arc => Due(soonest, arc, Late)), soonest.TimeOf(entering.Key, Late)));
            earliest++;
        }

        Assert.InRange(earliest, 30, 200);

        static double Due(Schedule schedule, Arc arc, int firing) => schedule.TimeOf(arc.From, firing - (int)arc.Tokens) + arc.Delay;
    }

    [Fact]
    public void No_depths_with_fewer_bits_reach_the_best_period()
    {
        const int Most = 5;
        int searched = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var (graph, fifos) = RandomNetwork(random, Most);
            var sizer = new FifoSizer(graph, fifos, new Ratio(random.Next(6)));
            var circuits = Circuits(graph);
            var cheapest = sizer.Cheapest();

            Assert.True(cheapest.IsCheapest);
            Assert.True(Reaches(cheapest.Depths));
            Assert.True(Reaches(sizer.Sufficient().Depths));
            Assert.DoesNotContain(Choices(fifos.Length), depths => Bits(depths) < Bits(cheapest.Depths) && Reaches(depths));
            searched += sizer.Sufficient().IsCheapest ? 0 : 1;

            int Bits(ImmutableArray<int> depths) => fifos.Zip(depths, (fifo, depth) => fifo.Width * depth).Sum();

            bool Reaches(ImmutableArray<int> depths) => circuits.TrueForAll(circuit =>
                circuit.Delay * sizer.Target.Tokens <= sizer.Target.Delay * circuit.Arcs.Sum(arc => arc < depths.Length ? depths[arc] : graph.Arcs[arc].Tokens));
        }

        Assert.InRange(searched, 10, 300);

        static IEnumerable<ImmutableArray<int>> Choices(int count) =>
            count == 0 ? [[]] : Choices(count - 1).SelectMany(rest => Enumerable.Range(1, Most).Select(rest.Add));
    }

    [Fact]
    public void The_solver_beats_deepening_the_narrowest_fifo_of_each_circuit()
    {
        Fifo[] fifos = [new(0, 3, 1, 9), new(1, 2, 1, 9), new(2, 2, 1, 9)];
        var sizes = DemandSolver.Solve([.. fifos], [new Demand([0, 1], 5), new Demand([0, 2], 5)])!;

        Assert.Equal([4, 1, 1], sizes.Depths.AsEnumerable());
        Assert.True(sizes.IsCheapest);
    }

    private static MarkedGraph RandomGraph(Random random, long mostDelay)
    {
        int nodes = random.Next(1, 7);
        return new MarkedGraph(nodes, [.. Enumerable.Range(0, random.Next(1, 13))
            .Select(_ => new Arc(random.Next(nodes), random.Next(nodes), random.Next(4), random.NextInt64(mostDelay + 1)))]);
    }

    /// <summary>Five FIFOs among four nodes. The arcs of their credits come first.</summary>
    private static (MarkedGraph Graph, ImmutableArray<Fifo> Fifos) RandomNetwork(Random random, int mostDepth)
    {
        const int Nodes = 4;
        Arc[] data = [.. Enumerable.Range(0, 5).Select(_ => (From: random.Next(Nodes), To: random.Next(Nodes)))
            .Select(ends => new Arc(ends.From, ends.To, ends.From < ends.To ? random.Next(2) : random.Next(1, 5), random.Next(1, 12)))];
        var credits = data.Select(arc => new Arc(arc.To, arc.From, 1, random.Next(1, 8)));
        var steps = Enumerable.Range(0, Nodes).Select(node => new Arc(node, node, 1, random.Next(1, 5)));
        return (new MarkedGraph(Nodes, [.. credits, .. data, .. steps]), [.. data.Select((_, arc) => new Fifo(arc, random.Next(1, 9), 1, mostDepth))]);
    }

    private static IEnumerable<MarkedGraph> LiveGraphs(int count) => Enumerable.Range(0, int.MaxValue)
        .Select(seed => RandomGraph(new Random(seed), mostDelay: 9))
        .Where(graph => graph.Period() is { Delay: > 0, Tokens: > 0 })
        .Take(count);

    private static bool IsStronglyConnected(MarkedGraph graph)
    {
        HashSet<int> reached = [0];
        var loops = Circuits(graph).ConvertAll(circuit => circuit.Arcs.Select(arc => graph.Arcs[arc].From).ToList());
        for (int round = 0; round < graph.Nodes; round++)
        {
            reached.UnionWith([.. loops.Where(reached.Overlaps).SelectMany(loop => loop)]);
        }

        return reached.Count == graph.Nodes;
    }

    /// <summary>Every simple circuit, once, from its lowest node.</summary>
    private static List<Circuit> Circuits(MarkedGraph graph)
    {
        var found = new List<Circuit>();
        for (int start = 0; start < graph.Nodes; start++)
        {
            Extend(start, start, []);
        }

        return found;

        void Extend(int start, int node, ImmutableArray<int> path)
        {
            foreach (var (index, arc) in graph.Arcs.Index().Where(each => each.Item.From == node))
            {
                if (arc.To == start)
                {
                    found.Add(graph.CircuitOf(path.Add(index)));
                }
                else if (arc.To > start && path.All(taken => graph.Arcs[taken].To != arc.To))
                {
                    Extend(start, arc.To, path.Add(index));
                }
            }
        }
    }
}
