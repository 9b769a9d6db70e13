using System.Numerics;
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
            var receiver = plan.Partitions[channel.Destination].Netlist;
            return IgnoredBits.UnderTokenBits(receiver, port).Select(rule => (receiver[rule.Select].Index, rule.Level, rule.Ignored)).ToList();
        }).ToList();
        return plan with
        {
            Partitions = [.. plan.Partitions.Select((partition, index) => partition with
            {
                Netlist = Mask(partition.Netlist, [.. rules.Where((_, channel) => plan.Channels[channel].Source == index)]),
            })],
        };
    }

    public static NetId Cleared(Logic logic, NetId token, BigInteger bits, NetId where) =>
        logic.Mux(where, logic.And(token, logic.Constant(logic.WidthOf(token), ~bits)), token);

    private static Netlist Mask(Netlist sender, List<List<(int Bit, bool Level, BigInteger Ignored)>> rulesByPort)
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
                var select = logic.Slice(token, bit, 1);
                token = Cleared(logic, token, ignored, where: level ? select : logic.Not(select));
            }

            builder.Outputs[port] = sender.Outputs[port] with { Net = token };
        }

        return builder.Build();
    }
}
