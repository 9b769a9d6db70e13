using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Planning.Lookahead;

namespace Emu.Planning.Quieting;

/// <summary>
/// Where only the receiver knows that it ignores bits of a token, it tells the sender, which then clears them. A <i>hint</i> is a channel
/// back for that, with a bit for each select. A sender whose hint stays zero sends all, so only sprints need to carry hints.
/// </summary>
internal static class Hints
{
    private const int MostSelects = 8;

    /// <summary>Once noise has been seen, so many spells of ignoring are hinted before the receiver looks for it again.</summary>
    private const int SpellsOnTrust = 64;

    /// <summary>Returns the plan with ports for the hints after its own, and the hints in the order of those ports.</summary>
    /// <param name="plan">Its channels stay as they are.</param>
    /// <param name="leastNoise">The changes that ignored bits must make in one spell. Each hint costs round trips, and fewer changes cost less.</param>
    public static (Plan Plan, ImmutableArray<Channel> Hints) Apply(Plan plan, int leastNoise)
    {
        var builders = new NetlistBuilder?[plan.Partitions.Length];
        var hints = ImmutableArray.CreateBuilder<Channel>();
        HashSet<int>[] needs = [.. plan.Channels.Select(channel => channel.Needs.ToHashSet())];

        // A preloaded token is made before its receiver knows the select.
        foreach (var (number, channel) in plan.Channels.Index().Where(channel => channel.Item.Preloaded.IsEmpty))
        {
            var receiver = plan.Partitions[channel.Destination].Netlist;
            int[] incoming = [.. Enumerable.Range(0, plan.Channels.Length).Where(other => plan.Channels[other].Destination == channel.Destination)];
            int port = Array.IndexOf(incoming, number);

            // A select must not wait for the token that waits for it.
            var later = DependentsOf(number, needs);
            var rules = IgnoredBits.UnderOwnSelects(receiver, port, input => later.Contains(incoming[input]), incoming.Length)
                .OrderByDescending(rule => BigInteger.PopCount(rule.Ignored))
                .Take(MostSelects)
                .ToList();
            if (rules.Count == 0)
            {
                continue;
            }

            bool[] cone = receiver.ConeOf(rules.Select(rule => rule.Select));
            needs[number].UnionWith(receiver.Cells.Where((cell, index) => cone[index] && cell.Kind == CellKind.Input).Select(cell => incoming[cell.Index]));
            Tell(BuilderOf(channel.Destination), port, rules, leastNoise);
            Obey(BuilderOf(channel.Source), plan.Channels.Take(number).Count(earlier => earlier.Source == channel.Source), rules);
            hints.Add(new Channel(channel.Destination, channel.Source, rules.Count, []));
        }

        var partitions = plan.Partitions.Zip(builders, (partition, builder) => builder is null ? partition : partition with { Netlist = builder.Build() });
        return (plan with { Partitions = [.. partitions] }, hints.ToImmutable());

        NetlistBuilder BuilderOf(int partition) => builders[partition] ??= NetlistBuilder.Extending(plan.Partitions[partition].Netlist);
    }

    /// <summary>A channel, and all whose tokens wait for its own within a step.</summary>
    private static HashSet<int> DependentsOf(int channel, HashSet<int>[] needs)
    {
        HashSet<int> found = [channel];
        for (int known = 0; known < found.Count;)
        {
            known = found.Count;
            found.UnionWith([.. Enumerable.Range(0, needs.Length).Where(other => needs[other].Overlaps(found))]);
        }

        return found;
    }

    private static void Tell(NetlistBuilder receiver, int port, List<Indifference> rules, int leastNoise)
    {
        var logic = receiver.Logic;
        int width = receiver.Inputs[port].Width;
        var token = logic.Make(CellKind.Input, width, [], port);
        var changes = logic.Xor(token, Delayed(receiver, token));
        receiver.AddOutput("hint", logic.Concat([.. rules.Select(rule =>
        {
            var ignores = rule.Level ? rule.Select : logic.Not(rule.Select);
            var isNoise = logic.Any(logic.And(changes, logic.Constant(width, rule.Ignored)));
            return logic.And(ignores, IsWorthHinting(receiver, ignores, isNoise, leastNoise));
        })]));
    }

    /// <summary>A score counts the noise in a spell up to the least, then jumps, and falls by one with each spell. It only decides speed.</summary>
    private static NetId IsWorthHinting(NetlistBuilder receiver, NetId ignores, NetId isNoise, int leastNoise)
    {
        const int width = 16;
        var logic = receiver.Logic;
        var score = receiver.AddRegister(HelperRegisters.NameFor(receiver.Registers.Count), width);
        var isWorth = logic.Less(Number(leastNoise - 1), score);
        var spellEnds = logic.And(Delayed(receiver, ignores), logic.Not(ignores));
        var raised = logic.Mux(logic.Equal(score, Number(leastNoise - 1)), Number(leastNoise + SpellsOnTrust), logic.Add(score, Number(1)));
        var whileTrusting = logic.Mux(spellEnds, logic.Subtract(score, Number(1)), score);
        var whileLooking = logic.Mux(spellEnds, Number(0), logic.Mux(logic.And(ignores, isNoise), raised, score));
        receiver.SetNext(score, logic.Mux(isWorth, whileTrusting, whileLooking));
        return isWorth;

        NetId Number(int value) => logic.Constant(width, value);
    }

    private static NetId Delayed(NetlistBuilder builder, NetId net)
    {
        var register = builder.AddRegister(HelperRegisters.NameFor(builder.Registers.Count), builder.Logic.WidthOf(net));
        builder.SetNext(register, net);
        return register;
    }

    private static void Obey(NetlistBuilder sender, int port, List<Indifference> rules)
    {
        var hint = sender.AddInput("hint", rules.Count);
        var token = sender.Outputs[port].Net;
        foreach (var (bit, rule) in rules.Index())
        {
            token = Masking.Cleared(sender.Logic, token, rule.Ignored, where: sender.Logic.Slice(hint, bit, 1));
        }

        sender.Outputs[port] = sender.Outputs[port] with { Net = token };
    }
}
