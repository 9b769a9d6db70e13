using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Planning.Lookahead;

/// <summary>
/// Builds the logic that computes, from the head of a chain of k levels, the token of k steps later: the chain with its
/// registers left out. A stage n levels from the head sees its controls as they will be n steps later. For that, a copy of
/// their machines runs k steps ahead, and a window remembers what it showed in between.
/// </summary>
internal sealed class EarlyToken
{
    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly Forecast forecast;
    private readonly int lookahead;
    private readonly Dictionary<NetId, NetId> machinesAhead = [];
    private readonly Dictionary<NetId, NetId> windows = [];
    private readonly Dictionary<NetId, Override> overrides = [];

    private EarlyToken(NetlistBuilder builder, Forecast forecast, int lookahead)
    {
        this.builder = builder;
        this.forecast = forecast;
        this.lookahead = lookahead;
        logic = builder.Logic;
    }

    /// <param name="builder">Extends the partition.</param>
    /// <param name="traced">The netlist in which the chain was traced, whose nets have the same numbers.</param>
    /// <param name="chain">What to leave out.</param>
    /// <param name="forecast">Gives the added registers their initial values.</param>
    public static NetId Build(NetlistBuilder builder, Netlist traced, Chain chain, Forecast forecast)
    {
        var early = new EarlyToken(builder, forecast, chain.Lookahead);
        early.CopyMachines(traced);
        Func<BitRange, NetId> upstream = bits => builder.Logic.Slice(bits.Net, bits.Offset, bits.Width);
        for (int level = chain.Lookahead - 1; level >= 0; level--)
        {
            var values = chain.Levels[level].ToDictionary(stage => stage.Bits, stage => early.NetOf(stage, level, upstream));
            upstream = bits => values[bits];
        }

        return early.NetOf(chain.Token, chain.Lookahead, upstream, default);
    }

    private NetId AddRegister(int width, BigInteger initial) => builder.AddRegister(HelperRegisters.NameFor(builder.Registers.Count), width, initial);

    /// <summary>The copy is in one scope, so where each stage derives the same control for itself, all share one window.</summary>
    private void CopyMachines(Netlist traced)
    {
        foreach (var net in forecast.MachineNets)
        {
            var cell = traced[net];
            machinesAhead[net] = cell.Kind switch
            {
                CellKind.Constant => logic.Constant(cell.Width, cell.Value),
                CellKind.Boundary => machinesAhead[cell.Inputs[0]],
                CellKind.Register => AddRegister(cell.Width, forecast.KnownValue(new BitRange(net, 0, cell.Width), lookahead)),
                _ => logic.Make(cell.Kind, cell.Width, [.. cell.Inputs.Select(input => machinesAhead[input])], cell.Index),
            };
        }

        foreach (var net in forecast.MachineNets.Where(net => traced[net].Kind == CellKind.Register))
        {
            builder.SetNext(machinesAhead[net], machinesAhead[traced.Registers[traced[net].Index].Next]);
        }
    }

    /// <summary>A stage that can hold its value needs a register after all, but no token waits for it.</summary>
    private NetId NetOf(Stage stage, int level, Func<BitRange, NetId> upstream)
    {
        int stepsLater = lookahead - 1 - level;
        if (!stage.Next.Leaves.Any(leaf => leaf is Term.Held))
        {
            return NetOf(stage.Next, stepsLater, upstream, default);
        }

        var held = AddRegister(stage.Bits.Width, forecast.LastValue(level, stage.Bits));
        var next = NetOf(stage.Next, stepsLater, upstream, held);
        builder.SetNext(held, next);
        return next;
    }

    private NetId NetOf(Term term, int stepsLater, Func<BitRange, NetId> upstream, NetId held)
    {
        if (term is not Term.Gate gate)
        {
            return term switch
            {
                Term.Known known => Later(known.Bits, stepsLater),
                Term.Upstream earlier => upstream(earlier.Bits),
                _ => held,
            };
        }

        NetId[] inputs = [.. gate.Inputs.Select(input => NetOf(input, stepsLater, upstream, held))];
        return gate.Kind == CellKind.Mux ? Mux(inputs[0], inputs[1], inputs[2]) : logic.Make(gate.Kind, gate.Width, inputs);
    }

    private NetId Later(BitRange bits, int steps)
    {
        var newest = logic.Slice(machinesAhead[bits.Net], bits.Offset, bits.Width);
        if (steps == lookahead || logic.ValueOf(newest) is not null)
        {
            return newest;
        }

        if (!windows.TryGetValue(newest, out var window))
        {
            var initial = Enumerable.Range(0, lookahead)
                .Aggregate(BigInteger.Zero, (all, step) => all | (forecast.KnownValue(bits, step) << (step * bits.Width)));
            window = windows[newest] = AddRegister(lookahead * bits.Width, initial);
            builder.SetNext(window, logic.Slice(logic.Concat(window, newest), bits.Width, lookahead * bits.Width));
        }

        return logic.Slice(window, steps * bits.Width, bits.Width);
    }

    /// <summary>Merges resets to one value that follow each other, so that a whole chain costs one test of its window.</summary>
    private NetId Mux(NetId select, NetId whenOne, NetId whenZero)
    {
        bool level = logic.ValueOf(whenOne) is not null;
        var reset = level ? new Override(select, level, whenOne, whenZero) : new Override(select, level, whenZero, whenOne);
        if (logic.ValueOf(reset.Value) is null)
        {
            return logic.Mux(select, whenOne, whenZero);
        }

        if (overrides.TryGetValue(reset.Otherwise, out var earlier) && (earlier.Level, earlier.Value) == (level, reset.Value))
        {
            reset = earlier with { Selects = logic.Concat(earlier.Selects, select) };
        }

        var applies = level ? logic.Any(reset.Selects) : logic.Not(logic.All(reset.Selects));
        var result = logic.Mux(applies, reset.Value, reset.Otherwise);
        overrides.TryAdd(result, reset);
        return result;
    }

    /// <summary>A net that has a constant value when any of the selects is at a level.</summary>
    private readonly record struct Override(NetId Selects, bool Level, NetId Value, NetId Otherwise);
}
