using System.Numerics;
using Emu.Netlists;

namespace Emu.Planning.Lookahead;

/// <summary>Runs a chain and its machines from their initial values, for as far as those alone decide what they hold.</summary>
internal sealed class Forecast
{
    private readonly Netlist netlist;

    /// <summary>The machines' nets in each step, from the first to the one that is the lookahead later.</summary>
    private readonly List<Dictionary<NetId, BigInteger>> machineValues = [];
    private readonly Dictionary<BitRange, BigInteger>[] levels;

    public Forecast(Netlist netlist, Chain chain)
    {
        this.netlist = netlist;
        MachineNets = Machines.ClosureOf(netlist, chain.Controls);
        while (machineValues.Count <= chain.Lookahead)
        {
            StepMachines();
        }

        levels = [.. chain.Levels.Select(level => level.ToDictionary(stage => stage.Bits, stage => InitialValue(stage.Bits)))];
        var tokens = ImmutableArray.CreateBuilder<BigInteger>(chain.Lookahead);
        for (int step = 0; step < chain.Lookahead; step++)
        {
            tokens.Add(Evaluate(chain.Token, step, levels[0], BigInteger.Zero));

            // With each step, what has entered the head since the start reaches one more level.
            for (int level = 0; level < chain.Lookahead - 1 - step; level++)
            {
                foreach (var (bits, next) in chain.Levels[level])
                {
                    levels[level][bits] = Evaluate(next, step, levels[level + 1], levels[level][bits]);
                }
            }
        }

        Tokens = tokens.MoveToImmutable();
    }

    /// <summary>The first tokens, one for each level.</summary>
    public ImmutableArray<BigInteger> Tokens { get; }

    /// <summary>All that the chain's controls depend on, in the netlist's order.</summary>
    public IReadOnlyList<NetId> MachineNets { get; }

    public BigInteger KnownValue(BitRange bits, int step) => Select(machineValues[step][bits.Net], bits);

    /// <summary>What a stage holds in the last step that the initial values decide.</summary>
    public BigInteger LastValue(int level, BitRange bits) => levels[level][bits];

    private static BigInteger Select(BigInteger value, BitRange bits) => Bits.Truncate(value >> bits.Offset, bits.Width);

    private BigInteger InitialValue(BitRange bits) => Select(netlist.Registers[netlist[bits.Net].Index].Initial, bits);

    private void StepMachines()
    {
        var values = new Dictionary<NetId, BigInteger>(MachineNets.Count);
        foreach (var net in MachineNets)
        {
            var cell = netlist[net];
            values[net] = cell.Kind switch
            {
                CellKind.Constant => cell.Value,
                CellKind.Register when machineValues.Count == 0 => netlist.Registers[cell.Index].Initial,
                CellKind.Register => machineValues[^1][netlist.Registers[cell.Index].Next],
                _ => CellSemantics.Evaluate(
                    cell.Kind, cell.Width, cell.Index, [.. cell.Inputs.Select(input => values[input])], [.. cell.Inputs.Select(input => netlist[input].Width)]),
            };
        }

        machineValues.Add(values);
    }

    private BigInteger Evaluate(Term term, int step, Dictionary<BitRange, BigInteger> upstream, BigInteger held) => term switch
    {
        Term.Known known => KnownValue(known.Bits, step),
        Term.Upstream earlier => upstream[earlier.Bits],
        Term.Gate gate => CellSemantics.Evaluate(
            gate.Kind, gate.Width, 0, [.. gate.Inputs.Select(input => Evaluate(input, step, upstream, held))], [.. gate.Inputs.Select(input => input.Width)]),
        _ => held,
    };
}
