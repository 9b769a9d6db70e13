using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;

namespace Emu.Kernels;

internal enum EngineKind
{
    /// <summary>The fastest at hand.</summary>
    Fastest,
    Interpreter,
    Jit,
    Native,
}

/// <summary>Makes the engine for a netlist. Any thread may call it.</summary>
internal sealed class EngineFactory(ContentCache cache, IReporter reporter)
{
    public ContentCache Cache => cache;

    public IReporter Reporter => reporter;

    public IEngine Create(Netlist netlist, EngineKind kind, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        using var working = reporter.Working($"preparing the {kind} engine");
        return new Interpreter(netlist);
    }
}
