using System.Numerics;

namespace Emu.Fpga.Refinements;

/// <summary>A value of a step that takes host cycles to find.</summary>
/// <param name="Waits">What must be known first, as a set of the machine's inputs and then of its earlier lookups.</param>
/// <param name="Cycles">From its start until it is known.</param>
/// <param name="Port">Lookups of one port start in different cycles.</param>
internal sealed record Lookup(BigInteger Waits, int Cycles, int Port);

/// <summary>The host cycles that a sequenced machine needs within a step. They do not depend on its data.</summary>
/// <param name="inputs">How many it has.</param>
/// <param name="lookups">Each after those that it waits for.</param>
/// <param name="outputs">What each waits for.</param>
/// <param name="writeCycles">From the last lookup to the step.</param>
internal sealed class Delays(int inputs, ImmutableArray<Lookup> lookups, ImmutableArray<BigInteger> outputs, int writeCycles)
{
    /// <summary>From one input, if all else was there long before, or from the start of the step; to an output, or to the step.</summary>
    public int Between(int? input, int? output)
    {
        var known = new Dictionary<int, int>();
        var taken = new HashSet<(int Port, int Cycle)>();
        if (input is int late)
        {
            known[late] = 0;
        }

        foreach (var (index, lookup) in lookups.Index())
        {
            if ((LatestOf(lookup.Waits) ?? (input is null ? 0 : null)) is int start)
            {
                while (!taken.Add((lookup.Port, start)))
                {
                    start++;
                }

                known[inputs + index] = start + lookup.Cycles;
            }
        }

        return output is int port ? LatestOf(outputs[port]) ?? 0 : known.Values.DefaultIfEmpty().Max() + writeCycles;

        int? LatestOf(BigInteger waits) => known.Where(entry => !(waits >> entry.Key).IsEven).Max(entry => (int?)entry.Value);
    }
}
