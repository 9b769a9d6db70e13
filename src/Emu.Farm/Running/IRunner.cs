using Emu.Netlists;
using Emu.Runtime;

namespace Emu.Farm.Running;

/// <summary>Carries out whole runs for one worker, here or elsewhere.</summary>
internal interface IRunner : IDisposable
{
    /// <summary>Whether the partitions of a run may lie on different nodes.</summary>
    bool HasNodes { get; }

    /// <summary>As <see cref="Emulator.Run"/>.</summary>
    /// <param name="design">What to run.</param>
    /// <param name="options">If they cut it, the cut has been chosen.</param>
    /// <param name="ticket">The same when a run that was killed carries on, so that work that went on meanwhile can be found.</param>
    /// <param name="cancellation">Ends the run.</param>
    RunResult Run(Netlist design, RunOptions options, string ticket, CancellationToken cancellation);
}

/// <summary>Runs in this process, with a thread for each partition.</summary>
internal sealed class LocalRunner(Emulator emulator) : IRunner
{
    public bool HasNodes => false;

    public RunResult Run(Netlist design, RunOptions options, string ticket, CancellationToken cancellation) =>
        emulator.Run(design, options, cancellation);

    public void Dispose()
    {
    }
}
