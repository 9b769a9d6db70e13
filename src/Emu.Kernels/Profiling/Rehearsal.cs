using Emu.Kernels.Execution;
using Emu.Netlists;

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
                stopped = Advance(engine, netlist, sampler.NextGap());
                sampler.Look(engine.State);
            }
        }

        return sampler.Profile;
    }

    private static bool Advance(KernelEngine engine, Netlist netlist, long steps)
    {
        while (steps > 0)
        {
            steps -= engine.Advance(steps);
            for (var events = engine.Events; !events.IsEmpty;)
            {
                var effect = netlist.Effects[(int)events[1]];
                if (effect.Stops)
                {
                    return true;
                }

                events = events[(2 + effect.Arguments.Sum(argument => Bits.WordCount(netlist[argument].Width)))..];
            }

            engine.ClearEvents();
        }

        return false;
    }
}
