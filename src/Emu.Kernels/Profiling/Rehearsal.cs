using Emu.Kernels.Execution;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Profiling;

/// <summary>Profiles a design before its real run, by running it unseen on the JIT.</summary>
internal static class Rehearsal
{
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
        while (!sampler.IsDone)
        {
            // What a design does after it stops says little, so a short one is run again.
            using var engine = new KernelEngine(netlist, kernel);
            bool stopped = false;
            while (!sampler.IsDone && !stopped)
            {
                cancellation.ThrowIfCancellationRequested();
                stopped = !engine.AdvanceUnseen(events, sampler.NextGap());
                sampler.Look(engine.State);
            }
        }

        return sampler.Profile;
    }
}
