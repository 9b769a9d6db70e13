using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Generation;

/// <summary>
/// Takes long chains of registers out of a step. All stages but the first and the last lie in <see cref="Rings"/>, which turn before
/// the step. The last stage reads what came out of its ring, as an input. Cells keep their numbers, so the profile still fits.
/// </summary>
internal sealed class DelayLines
{
    /// <summary>Fewer are copied faster one by one.</summary>
    private const int LeastStages = 12;

    /// <param name="netlist">Without its resets, which would otherwise lie between the stages.</param>
    /// <param name="profile">If given, lines that never changed in it are left in the step, where they can sleep.</param>
    public DelayLines(Netlist netlist, Profile? profile)
    {
        var chains = ChainsOf(netlist).Where(chain => chain.Count >= LeastStages).ToList();
        chains.RemoveAll(chain => profile is not null && chain[1..].All(stage => profile.Changed[Source(stage).Index].Share == 0));
        var cells = netlist.Cells.ToBuilder();
        var registers = netlist.Registers.ToBuilder();
        foreach (var (number, chain) in chains.Index())
        {
            // Nothing reads the first stage any more, so its cell is free to be the input.
            var spare = Source(chain[1]);
            cells[spare.Index] = netlist[spare] with { Kind = CellKind.Input, Index = netlist.Inputs.Length + number };
            for (int stage = 1; stage < chain.Count; stage++)
            {
                registers[chain[stage]] = registers[chain[stage]] with { Next = stage + 1 < chain.Count ? Source(chain[stage + 1]) : spare };
            }
        }

        Chains = [.. chains.Select(chain => chain.ToImmutableArray())];
        Rest = netlist with { Cells = cells.ToImmutable(), Registers = registers.ToImmutable() };

        NetId Source(int register) => netlist.Registers[register].Next;
    }

    /// <summary>The registers of each line, from the first stage to the last.</summary>
    public ImmutableArray<ImmutableArray<int>> Chains { get; }

    /// <summary>The step in which the stages in rings hold. The rings' ends are numbered after the inputs.</summary>
    public Netlist Rest { get; }

    /// <summary>Registers in a row, each of which is read only by the next.</summary>
    private static IEnumerable<List<int>> ChainsOf(Netlist netlist)
    {
        bool[] isLive = netlist.ConeOf(Rewriting.AllRoots(netlist));
        int[] readers = new int[isLive.Length];
        foreach (var net in netlist.Cells.Where((_, index) => isLive[index]).SelectMany(cell => cell.Inputs).Concat(Rewriting.AllRoots(netlist)))
        {
            readers[net.Index]++;
        }

        // A register that holds reads itself. So it is in no chain, and nor is one that belongs to an instance.
        var successors = netlist.Registers.Index()
            .Where(pair => netlist[pair.Item.Next].Kind == CellKind.Register && readers[pair.Item.Next.Index] == 1)
            .ToDictionary(pair => netlist[pair.Item.Next].Index, pair => pair.Index);
        foreach (int first in successors.Keys.Except(successors.Values))
        {
            List<int> chain = [first];
            while (successors.TryGetValue(chain[^1], out int next))
            {
                chain.Add(next);
            }

            yield return chain;
        }
    }
}
