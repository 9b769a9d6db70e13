using Emu.Netlists;

namespace Emu.TestBench.Models;

/// <summary>Where a netlist input gets its value: an output of a model.</summary>
internal readonly record struct ModelDriver(ModelEngine Engine, int Output)
{
    public ModelOutput Declared => Engine.Outputs[Output];
}

/// <summary>How the models and the design depend on each other within a cycle. It has no loop, so their nodes cannot deadlock.</summary>
internal sealed class Wiring
{
    private readonly Dictionary<int, ModelDriver> drivers = [];
    private readonly Dictionary<int, ImmutableArray<int>> needs = [];

    public Wiring(Netlist design, ImmutableArray<ModelEngine> models)
    {
        Models = models;
        foreach (var model in models)
        {
            foreach (var (index, output) in model.Outputs.Index())
            {
                drivers.Add(output.Port.Number, new ModelDriver(model, index));
            }

            foreach (int output in model.Inputs.Select(pin => pin.Port.Number))
            {
                bool[] cone = design.ConeOf([design.Outputs[output].Net]);
                needs.Add(output, [.. design.Cells.Where((cell, index) => cone[index] && cell.Kind == CellKind.Input).Select(cell => cell.Index).Distinct()]);
            }
        }

        var cleared = new HashSet<int>();
        foreach (int input in drivers.Keys)
        {
            RefuseLoops(input, [], cleared);
        }
    }

    public ImmutableArray<ModelEngine> Models { get; }

    /// <summary>Null for an input of the netlist that the bench drives.</summary>
    public ModelDriver? DriverOf(int input) => drivers.TryGetValue(input, out var driver) ? driver : null;

    /// <summary>The netlist's inputs that reach one of its outputs to a model.</summary>
    public ImmutableArray<int> NeedsOf(int output) => needs.GetValueOrDefault(output, []);

    private void RefuseLoops(int input, ImmutableList<string> readers, HashSet<int> cleared)
    {
        if (cleared.Contains(input) || DriverOf(input)?.Declared is not ModelOutput output)
        {
            return;
        }

        var path = readers.Add(output.Port.Path);
        if (readers.IndexOf(output.Port.Path) is >= 0 and int start)
        {
            throw new BenchException(BenchDiagnostics.LoopThroughModel(path.Skip(start).Reverse()));
        }

        foreach (var port in output.DependsOn.Select(pin => pin.Port))
        {
            foreach (int earlier in NeedsOf(port.Number))
            {
                RefuseLoops(earlier, path.Add(port.Path), cleared);
            }
        }

        cleared.Add(input);
    }
}
