using System.Numerics;
using Emu.Netlists;

namespace Emu.TestBench.Models;

/// <summary>A port of a host model. Its outputs are inputs of the design's netlist, and its inputs are outputs.</summary>
/// <param name="Path">The instance's path and the port's name.</param>
/// <param name="Width">Its bits.</param>
/// <param name="IsOutput">As the model sees it.</param>
/// <param name="Number">Its index among the netlist's inputs or outputs.</param>
/// <param name="Origin">The instance.</param>
internal sealed record ModelPort(string Path, int Width, bool IsOutput, int Number, Origin Origin)
{
    public static IEnumerable<ModelPort> Of(Netlist design, int scope) => design.Outputs
        .Select((output, number) => new ModelPort(output.Name, design[output.Net].Width, IsOutput: false, number, output.Origin))
        .Concat(design.Inputs.Select((input, number) => new ModelPort(input.Name, input.Width, IsOutput: true, number, input.Origin)))
        .Where(port => port.Origin.Scope == scope);
}

/// <summary>An output as its model declared it.</summary>
internal sealed record ModelOutput(ModelPort Port, Func<BigInteger> Value, ImmutableArray<InputPin> DependsOn);
