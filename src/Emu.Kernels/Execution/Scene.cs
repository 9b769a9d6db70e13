using Emu.Netlists;

namespace Emu.Kernels.Execution;

/// <summary>A moment of a run, from which kernels can be tried.</summary>
/// <param name="Design">Its initial state is that of the moment.</param>
/// <param name="Inputs">They keep these values.</param>
internal sealed record Scene(Netlist Design, ImmutableArray<ulong[]> Inputs)
{
    public KernelEngine Begin(Kernel kernel)
    {
        var engine = new KernelEngine(Design, kernel);
        foreach (var (port, value) in Inputs.Index())
        {
            engine.SetInput(port, value);
        }

        return engine;
    }
}
