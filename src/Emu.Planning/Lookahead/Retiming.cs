using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Planning.Lookahead;

/// <summary>
/// Turns the register chains behind channels into preloaded tokens. A channel carries the same tokens as before, so its
/// destination does not change; its source computes each one earlier. The chain's own registers stay, for whoever looks at them.
/// </summary>
internal static class Retiming
{
    public static Plan Apply(Plan plan)
    {
        var channels = plan.Channels.ToArray();
        var outgoing = Enumerable.Range(0, channels.Length).ToLookup(channel => channels[channel].Source);
        ImmutableArray<Partition> partitions = [.. plan.Partitions.Select((partition, index) =>
            partition with { Netlist = Retime(partition.Netlist, [.. outgoing[index]], channels) })];
        return plan with { Partitions = partitions, Channels = [.. channels] };
    }

    /// <summary>Drops the chains that nothing reads any more, for runs in which nobody looks at the state.</summary>
    public static Plan WithoutIdleChains(Plan plan)
    {
        var sources = plan.Channels.Where(channel => !channel.Preloaded.IsEmpty).Select(channel => channel.Source).ToHashSet();
        return plan with
        {
            Partitions = [.. plan.Partitions.Select((partition, index) => sources.Contains(index) ? Pruned(partition) : partition)],
        };

        static Partition Pruned(Partition partition) =>
            partition with { Netlist = Pruning.UnobservableState(partition.Netlist), Registers = [], Writes = [] };
    }

    private static Netlist Retime(Netlist netlist, int[] outgoing, Channel[] channels)
    {
        var traced = Arrays.AsRegisters(netlist);
        var machines = new Machines(traced, IsInput);
        var tracer = new ChainTracer(traced, machines.Contains);
        NetlistBuilder? builder = null;
        foreach (var (port, output) in netlist.Outputs.Index())
        {
            if (tracer.Trace([new BitRange(output.Net, 0, netlist[output.Net].Width)], IsInput) is Chain chain)
            {
                var forecast = new Forecast(traced, chain);
                builder ??= NetlistBuilder.Extending(netlist);
                builder.Outputs[port] = output with { Net = EarlyToken.Build(builder, traced, chain, forecast) };
                channels[outgoing[port]] = channels[outgoing[port]] with { Preloaded = forecast.Tokens };
            }
        }

        return builder is null ? netlist : Pruning.UnusedCells(builder.Build());

        bool IsInput(NetId net) => traced[net].Kind == CellKind.Input;
    }
}
