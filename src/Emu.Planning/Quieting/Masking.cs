using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Planning.Quieting;

/// <summary>
/// Has each sender clear the bits of a token that its receiver ignores, such as data while valid is low, so that they are no
/// change on the link. No receiver can tell the difference, and a mask depends only on its own token, so the channels stay as they are.
/// </summary>
internal static class Masking
{
    public static Plan Apply(Plan plan)
    {
        var rules = plan.Channels.Select((channel, number) =>
        {
            int port = plan.Channels.Take(number).Count(earlier => earlier.Destination == channel.Destination);
            return IgnoredBits.Find(plan.Partitions[channel.Destination].Netlist, port).ToList();
        }).ToList();
        return plan with
        {
            Partitions = [.. plan.Partitions.Select((partition, index) => partition with
            {
                Netlist = Mask(partition.Netlist, [.. rules.Where((_, channel) => plan.Channels[channel].Source == index)]),
            })],
        };
    }

    private static Netlist Mask(Netlist sender, List<List<Indifference>> rulesByPort)
    {
        if (rulesByPort.TrueForAll(rules => rules.Count == 0))
        {
            return sender;
        }

        var builder = NetlistBuilder.Extending(sender);
        var logic = builder.Logic;
        foreach (var (port, rules) in rulesByPort.Index())
        {
            // Each rule looks at what the one before left. Two bits that excuse each other must not both be cleared.
            var token = sender.Outputs[port].Net;
            foreach (var (bit, level, ignored) in rules)
            {
                var cleared = logic.And(token, logic.Constant(logic.WidthOf(token), ~ignored));
                var select = logic.Slice(token, bit, 1);
                token = level ? logic.Mux(select, cleared, token) : logic.Mux(select, token, cleared);
            }

            builder.Outputs[port] = sender.Outputs[port] with { Net = token };
        }

        return builder.Build();
    }
}
