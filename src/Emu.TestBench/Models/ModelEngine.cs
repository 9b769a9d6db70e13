using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;

namespace Emu.TestBench.Models;

/// <summary>
/// A host model as an engine, so that it can be an LI-BDN node like any partition. It lets an output read only the
/// inputs that it declared, since the others may still hold the last cycle's values.
/// </summary>
internal sealed class ModelEngine : IEngine
{
    private readonly List<InputPin> inputs = [];
    private readonly List<ModelOutput> outputs = [];
    private readonly List<ulong[]> inputValues = [];
    private readonly List<ulong[]> outputValues = [];
    private ModelOutput? evaluating;
    private bool isTicking;

    public ModelEngine(Netlist design, int scope, Func<ModelPorts, IHostModel> create)
    {
        var ports = new ModelPorts(design, scope, this);
        Model = create(ports);
        ports.RequireAllDeclared();
    }

    public IHostModel Model { get; }

    public IReadOnlyList<InputPin> Inputs => inputs;

    public IReadOnlyList<ModelOutput> Outputs => outputs;

    public string Name => "model";

    public long Step { get; private set; }

    public ReadOnlySpan<ulong> Events => [];

    public InputPin AddInput(ModelPort port)
    {
        inputs.Add(new InputPin(this, port, inputs.Count));
        inputValues.Add(new ulong[Bits.WordCount(port.Width)]);
        return inputs[^1];
    }

    public void AddOutput(ModelOutput output)
    {
        outputs.Add(output);
        outputValues.Add(new ulong[Bits.WordCount(output.Port.Width)]);
    }

    public ReadOnlySpan<ulong> Read(InputPin pin)
    {
        if (isTicking || evaluating?.DependsOn.Contains(pin) == true)
        {
            return inputValues[pin.Number];
        }

        throw new BenchException(evaluating is null
            ? BenchDiagnostics.InputOutOfTurn(pin.Port.Path)
            : BenchDiagnostics.UndeclaredDependency(evaluating.Port.Path, pin.Port.Path));
    }

    /// <summary>The port after the model's own carries the bench's leave to take a step, which has no value.</summary>
    public void SetInput(int port, ReadOnlySpan<ulong> value)
    {
        if (port < inputs.Count)
        {
            value.CopyTo(inputValues[port]);
        }
    }

    public ReadOnlySpan<ulong> Evaluate(int output)
    {
        var declared = evaluating = outputs[output];
        try
        {
            Bits.ToWords(Values.Fit(declared.Value(), declared.Port.Width, declared.Port.Path), outputValues[output]);
            return outputValues[output];
        }
        finally
        {
            evaluating = null;
        }
    }

    public long Advance(long steps)
    {
        isTicking = true;
        try
        {
            Model.Tick();
            Step++;
            return 1;
        }
        finally
        {
            isTicking = false;
        }
    }

    public void ClearEvents()
    {
    }

    public BigInteger ReadRegister(int register) => throw NoState(nameof(register));

    public void WriteRegister(int register, BigInteger value) => throw NoState(nameof(register));

    public BigInteger ReadRow(int memory, long address) => throw NoState(nameof(memory));

    public void WriteRow(int memory, long address, BigInteger value) => throw NoState(nameof(memory));

    public MemoryImage ReadMemory(int memory) => throw NoState(nameof(memory));

    public void Dispose() => (Model as IDisposable)?.Dispose();

    private static ArgumentOutOfRangeException NoState(string parameter) =>
        new(parameter, "A host model keeps its own state, and has no registers or memories.");
}
