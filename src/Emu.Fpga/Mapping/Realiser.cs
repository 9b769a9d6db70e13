using System.Collections.Concurrent;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Netlists;
using Emu.Netlists.Passes;
using Emu.Planning;
using Emu.Planning.Lookahead;
using Emu.Runtime.Forecasting;

namespace Emu.Fpga.Mapping;

/// <summary>Turns a mapping of blocks into a plan: cuts the design, refines it, routes the lanes and sizes the FIFOs. Any thread may call it.</summary>
internal sealed class Realiser(Netlist design, PlatformRequest request)
{
    /// <summary>Deeper FIFOs must gain more than this share of the rate.</summary>
    private const double LeastGain = 0.02;

    private static readonly int[] Depths = [1, 2, 4, 8, 16, 32, 64, 256];

    private readonly ConcurrentDictionary<string, Lazy<(Plan Plan, ImmutableArray<Machine> Machines)>> cuts = [];

    /// <summary>Null if the true channels need more pins than there are. With their FIFOs, the plan may no longer fit.</summary>
    public PlatformPlan? Realise(MappingModel model, int[] places, Refining refining)
    {
        var platform = model.Platform;
        ImmutableArray<int> homes = [.. model.Graph.BlockOfScope.Select(block => places[block])];
        ImmutableArray<Refining> refinings = [.. platform.Devices.Select((_, device) => HasTwins(device) ? refining : refining & Refining.Memories)];
        var (plan, machines) = cuts.GetOrAdd($"{string.Join(';', refinings)} {string.Join(',', homes)}", _ => new(() => Cut(homes, refinings))).Value;
        if (Lane.Route(platform, plan.Channels) is not { } unsized)
        {
            return null;
        }

        long softwareCycles = plan.Partitions.Skip(model.Software).Sum(partition => platform.CyclesIn(HostModel.Estimate(partition.Netlist)));
        var timing = new HostCycleModel(platform, machines, softwareCycles);
        var instances = model.Graph.Blocks.Zip(places).ToLookup(placed => placed.Second, placed => placed.First.Scope);
        var blocks = model.BlocksOn(places);
        return Depths.Select(WithDepth).Aggregate((chosen, deeper) =>
            deeper.StepCycles < (1 - LeastGain) * chosen.StepCycles && platform.Overfull(deeper.Used) is null ? deeper : chosen);

        bool HasTwins(int device) => model.Graph.Blocks.Where((block, index) => places[index] == device && block.Further is not null)
            .CountBy(block => block.Kind)
            .Any(kind => kind.Value > 1);

        PlatformPlan WithDepth(int depth)
        {
            ImmutableArray<Channel> channels = [.. plan.Channels.Select(channel => channel with { Depth = Math.Max(depth, 2 - channel.Preloaded.Length) })];
            ImmutableArray<Lane> lanes = [.. unsized.Select(lane => lane with { Channel = channels[lane.Number] })];
            var (period, critical) = timing.Predict(channels, lanes);
            return new PlatformPlan(platform, design, plan with { Channels = channels }, machines, lanes)
            {
                Refining = refining,
                Instances = instances,
                Used = [.. machines.Select((_, device) => blocks[device] + PortsOf(platform, channels, lanes, device))],
                StepCycles = period,
                Critical = critical,
            };
        }
    }

    private static Footprint PortsOf(Platform platform, ImmutableArray<Channel> channels, ImmutableArray<Lane> lanes, int device) => Footprint.Sum(
    [
        .. channels.Where(channel => channel.Source == device)
            .Select(channel => Overhead.OfOutput(channel.Width, channel.Destination == platform.Devices.Length)),
        .. channels.Where(channel => channel.Destination == device).Select(channel => Overhead.OfInput(
            platform.Family, channel.Width, channel.Preloaded.Length + channel.Depth!.Value, channel.Source == platform.Devices.Length)),
        .. lanes.Where(lane => lane.Hops.Skip(1).Any(hop => hop.From == device)).Select(lane => platform.Family.Storage(lane.Pins + 1)),
    ]);

    /// <summary>Trials share its results, so it must depend on nothing else of theirs.</summary>
    /// <param name="homes">For each scope, its device. The number after the last is software.</param>
    /// <param name="refinings">For each device.</param>
    private (Plan Plan, ImmutableArray<Machine> Machines) Cut(ImmutableArray<int> homes, ImmutableArray<Refining> refinings)
    {
        var names = request.Platform.Devices[..refinings.Length].Select(device => device.Name);
        var assignment = new Assignment([.. names, .. homes.Contains(refinings.Length) ? [Platform.Software] : Array.Empty<string>()], homes);
        var plan = Retiming.WithoutIdleChains(Planner.Cut(design, assignment, request.Lookahead));
        var machines = plan.Partitions.Zip(refinings, (partition, refining) =>
            Machine.Of(Pruning.UnobservableState(partition.Netlist), refining, request.Replacements));
        return (plan, [.. machines]);
    }
}
