using System.Numerics;
using Emu.Netlists.Passes;

namespace Emu.Frontend.Lowering;

/// <summary>Drops the cells that the lowering left behind, and the registers of latches that never show what they hold.</summary>
internal static class Sweep
{
    public static LoweredDesign Finish(Circuit circuit)
    {
        var netlist = circuit.Builder.Build();
        var (swept, stayed) = Pruning.UnusedRegisters(netlist, circuit.Keepers.Select(keeper => netlist[keeper.Held].Index).ToHashSet());
        var uninitialised = Enumerable.Range(0, stayed.Length)
            .Where(index => stayed[index])
            .Select(index => circuit.UninitialisedBits.GetValueOrDefault(index, BigInteger.Zero));
        return new LoweredDesign(swept, [.. uninitialised], [.. circuit.UninitialisedRows], circuit.InitialEffects);
    }
}
