using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.TestBench.Models;

namespace Emu.TestBench;

/// <summary>The ports of one instance that a host model stands in for. The model declares each of them once, as it is made.</summary>
public sealed class ModelPorts
{
    private readonly Netlist design;
    private readonly ModelEngine engine;
    private readonly SourceSpan place;
    private readonly OrderedDictionary<string, ModelPort> ports;
    private readonly HashSet<string> declared = [];

    internal ModelPorts(Netlist design, int scope, ModelEngine engine)
    {
        this.design = design;
        this.engine = engine;
        Instance = design.PathOf(scope);
        ports = new(ModelPort.Of(design, scope).Select(port => KeyValuePair.Create(port.Path[(Instance.Length + 1)..], port)));
        place = ports.Values.FirstOrDefault()?.Origin.Span ?? default;
        if (design.Timebase.StepsPerCycle > 1)
        {
            throw new BenchException(BenchDiagnostics.UnsuitableClock(Instance, place, "the design's clocks differ in period"));
        }
    }

    /// <summary>The path of the instance below the top.</summary>
    public string Instance { get; }

    /// <summary>The number of bits in a port.</summary>
    /// <param name="port">Its name.</param>
    public int WidthOf(string port) => Find(port).Width;

    /// <summary>Declares the input on whose rising edge the model ticks. Emu checks that it is the design's clock, ungated.</summary>
    /// <param name="port">Its name.</param>
    public void Clock(string port)
    {
        if (!IsClock(Declare(port, isOutput: false)))
        {
            throw new BenchException(BenchDiagnostics.UnsuitableClock(Instance, place, $"'{port}' is gated, divided, inverted or no clock at all"));
        }
    }

    /// <summary>Declares an input.</summary>
    /// <param name="port">Its name.</param>
    public InputPin Input(string port) => engine.AddInput(Declare(port, isOutput: false));

    /// <summary>Declares an output of up to 64 bits.</summary>
    /// <param name="port">Its name.</param>
    /// <param name="value">Computes it from the model's state and <paramref name="dependsOn"/>. It may be called many times in a cycle.</param>
    /// <param name="dependsOn">The inputs that reach it within a cycle: none, if it comes from a register.</param>
    public void Output(string port, Func<ulong> value, params InputPin[] dependsOn)
    {
        if (WidthOf(port) > Bits.WordWidth)
        {
            throw new BenchException(BenchDiagnostics.TooWideForWord(Find(port).Path, WidthOf(port), nameof(WideOutput)));
        }

        WideOutput(port, () => value(), dependsOn);
    }

    /// <summary>Declares an output of any width.</summary>
    /// <inheritdoc cref="Output" path="/param"/>
    public void WideOutput(string port, Func<BigInteger> value, params InputPin[] dependsOn)
    {
        if (Array.Find(dependsOn, pin => !engine.Inputs.Contains(pin)) is InputPin stranger)
        {
            throw Mistake($"makes '{port}' depend on '{stranger.Port.Path}', which is another model's input");
        }

        engine.AddOutput(new ModelOutput(Declare(port, isOutput: true), value, [.. dependsOn.Distinct()]));
    }

    internal void RequireAllDeclared()
    {
        if (ports.Keys.Except(declared).ToList() is [_, ..] forgotten)
        {
            throw Mistake($"does not declare {string.Join(", ", forgotten)}");
        }
    }

    private bool IsClock(ModelPort port)
    {
        string highName = HighPhase.NameFor(port.Path);
        var high = design.Signals.First(signal => signal.Origin.Scope == port.Origin.Scope && signal.Name == highName).Net;
        return design[design.Outputs[port.Number].Net] is { Kind: CellKind.Constant, Value.IsZero: true }
            && design[high] is { Kind: CellKind.Constant, Value.IsOne: true };
    }

    private ModelPort Find(string name) => ports.GetValueOrDefault(name) ?? throw Mistake(
        $"names '{name}', which is not a port" + (Spelling.Nearest(name, ports.Keys) is string nearest ? $"; did you mean '{nearest}'?" : ""));

    private ModelPort Declare(string name, bool isOutput)
    {
        var port = Find(name);
        if (port.IsOutput != isOutput)
        {
            throw Mistake($"takes '{name}' for an {(isOutput ? "output" : "input")}, which it is not");
        }

        return declared.Add(name) ? port : throw Mistake($"declares '{name}' twice");
    }

    private BenchException Mistake(string problem) => new(BenchDiagnostics.WrongPorts(Instance, place, problem));
}
