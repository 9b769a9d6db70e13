using Emu.Kernels.Execution;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Profiling;

/// <summary>Profiles a design before its real run, by running it unseen on the JIT.</summary>
internal static class Rehearsal
{
    /// <summary>Each run loads all memories anew.</summary>
    private const int MostRuns = 6;

    /// <summary>Null when a rehearsal would mislead, because the design has inputs.</summary>
    public static DesignProfile? Profile(Netlist netlist, KernelSource source, CancellationToken cancellation)
    {
        if (netlist.Cells.Any(cell => cell.Kind == CellKind.Input))
        {
            return null;
        }

        var events = new EventLayout(netlist);
        var kernel = source.Jit();
        var sampler = new Sampler(source.Design);
        for (int run = 1; !sampler.IsDone; run++)
        {
            using var engine = new KernelEngine(netlist, kernel);
            while (!sampler.IsDone)
            {
                cancellation.ThrowIfCancellationRequested();
                bool hasStopped = !engine.AdvanceUnseen(events, sampler.NextGap());

                // What a design does after it stops says little, so a short one is run again.
                if (hasStopped && run < MostRuns)
                {
                    sampler.StartOver(engine.Step);
                    break;
                }

                sampler.Look(engine.State);
            }
        }

        return sampler.Profile;
    }
}
