using System.Numerics;
using Emu.Planning;
using Emu.Planning.Rates;

namespace Emu.Runtime.Forecasting;

/// <summary>A change, and the rate that the model predicts with it.</summary>
internal sealed record Advice(string Change, double CyclesPerSecond);

/// <summary>Finds what would help most by making each change in the model, with FIFOs sized afresh, and keeping those that pay.</summary>
internal sealed class Advisor(Assessment subject)
{
    private const double LeastGain = 1.05;
    private const int MostPieces = 6;
    private const int MostChannelsTried = 6;
    private const int MostRegisters = 1 << 12;

    private readonly ImmutableArray<Channel> channels = subject.Job.Channels;
    private readonly HostModel host = subject.Host;

    /// <summary>The channels whose tokens are on the critical loop.</summary>
    private IEnumerable<int> OnLoop =>
        subject.Prediction.Loop.Where(hop => hop.Kind is HopKind.Token or HopKind.Question).Select(hop => hop.Index).Take(MostChannelsTried);

    /// <summary>The best first. Of changes that give the same rate, it keeps the smallest.</summary>
    /// <param name="uncutRate">The design's cycles per second as one partition.</param>
    public ImmutableArray<Advice> Advise(double uncutRate)
    {
        Advice[] all =
        [
            new("Let Emu size the FIFOs: the depths that were given are too small.", subject.RateAt(subject.Model.BestPeriod)),
            .. OnLoop.OrderBy(number => channels[number].Needs.IsEmpty).Select(OneRegister),
            .. ManyRegisters(),
            .. Joins(),
            .. Split(),
            new($"Run on {2 * host.Cores} cores.", RateOf(host with { Cores = 2 * host.Cores })),
        ];
        var paying = all.Where(advice => advice.CyclesPerSecond > LeastGain * subject.CyclesPerSecond).DistinctBy(advice => advice.CyclesPerSecond);
        Advice[] uncut = subject.Plan.Partitions.Length > 1 && uncutRate > subject.CyclesPerSecond
            ? [new("Run it uncut: this cut does not pay.", uncutRate)]
            : [];
        return [.. paying.Concat(uncut).OrderByDescending(advice => advice.CyclesPerSecond).Take(MostPieces)];
    }

    /// <summary>A first register ends a combinational dependency. Each further one becomes a preloaded token.</summary>
    private static Channel WithRegisters(Channel channel, int count) => channel.Needs.IsEmpty || count == 0
        ? channel with { Preloaded = [.. channel.Preloaded, .. new BigInteger[count]] }
        : WithRegisters(channel with { Needs = [] }, count - 1);

    private double RateOf(HostModel changed) => subject.RateAt(changed.ToRateModel().BestPeriod);

    private double RateWith(Func<int, bool> isChanged, int registers)
    {
        var changed = channels.Select((channel, number) => isChanged(number) ? WithRegisters(channel, registers) : channel);
        return RateOf(host with { Job = host.Job with { Channels = [.. changed] } });
    }

    private Advice OneRegister(int number)
    {
        string channel = subject.ChannelNames[number];
        string change = channels[number].Needs.IsEmpty ? $"Add a register stage to {channel}" : $"Register the combinational answer on {channel}";
        return new Advice(
            $"{change}: {subject.SignalsOf(number)}.",
            RateWith(other => other == number, 1));
    }

    /// <summary>Where many loops are equally slow, as in a design of like tiles, no single register helps.</summary>
    private IEnumerable<Advice> ManyRegisters()
    {
        int combinational = channels.Count(channel => !channel.Needs.IsEmpty);
        if (combinational > 1)
        {
            yield return new Advice(
                $"Register all {combinational} channels that answer another partition within the cycle.",
                RateWith(channel => !channels[channel].Needs.IsEmpty, 1));
        }

        yield return new Advice("Add a register stage to every channel.", RateWith(_ => true, 1));

        double ceiling = RateWith(_ => true, MostRegisters);
        int stages = 1;
        while (stages < MostRegisters && RateWith(_ => true, stages) < 0.9 * ceiling)
        {
            stages *= 2;
        }

        if (stages > 1)
        {
            string enough = stages < MostRegisters ? " More would gain little." : "";
            yield return new Advice($"Add {stages} register stages to every channel.{enough}", RateWith(_ => true, stages));
        }
    }

    /// <summary>Two partitions that are one take their steps in turn, and their channels cost nothing.</summary>
    private IEnumerable<Advice> Joins()
    {
        var timing = subject.Model.Timing;
        if (timing.Costs.Length <= 2)
        {
            yield break;
        }

        foreach (var pair in OnLoop.Select(number => channels[number]).Select(EndsOf).Distinct())
        {
            var joined = timing with
            {
                Latencies = [.. channels.Zip(timing.Latencies, (channel, latency) => EndsOf(channel) == pair ? 0 : latency)],
                CoreBound = Math.Max(timing.CoreBound, timing.Costs[pair.First] + timing.Costs[pair.Second]),
            };
            yield return new Advice(
                $"Keep '{subject.PartitionNames[pair.First]}' and '{subject.PartitionNames[pair.Second]}' in one partition.",
                subject.RateAt(new RateModel(channels, joined).BestPeriod));
        }

        static (int First, int Second) EndsOf(Channel channel) =>
            (Math.Min(channel.Source, channel.Destination), Math.Max(channel.Source, channel.Destination));
    }

    /// <summary>Takes from the slowest partition the instance that is nearest to half of its cells.</summary>
    private IEnumerable<Advice> Split()
    {
        int slowest = host.Costs.IndexOf(host.Costs.Max());
        var netlist = subject.Plan.Partitions[slowest].Netlist;
        long[] cells = [.. netlist.CellsWithin().Select(count => (long)count)];
        int half = Enumerable.Range(1, cells.Length - 1)
            .Where(scope => cells[scope] > 0 && netlist.Scopes[scope].Name.Length > 0 && netlist.PathOf(scope) != subject.PartitionNames[slowest])
            .OrderBy(scope => Math.Abs((2 * cells[scope]) - cells[0]))
            .FirstOrDefault();
        if (half == 0)
        {
            yield break;
        }

        long moved = Math.Max(1, host.Costs[slowest] * cells[half] / cells[0]);
        int added = host.Costs.Length;
        var split = host with
        {
            Costs = host.Costs.SetItem(slowest, Math.Max(1, host.Costs[slowest] - moved)).Add(moved),
            Job = host.Job with
            {
                Channels = [.. channels, new Channel(slowest, added, 1, []), new Channel(added, slowest, 1, [])],
                Placement = host.Job.Placement.Add(host.Job.Placement[slowest]),
            },
        };
        yield return new Advice(
            $"Cut '{netlist.PathOf(half)}' out of '{subject.PartitionNames[slowest]}': it holds {100 * cells[half] / cells[0]}% of the cells. "
            + "This assumes registers at its ports.",
            RateOf(split));
    }
}
