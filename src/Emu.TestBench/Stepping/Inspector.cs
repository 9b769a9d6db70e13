using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.TestBench.Models;

namespace Emu.TestBench.Stepping;

/// <summary>
/// Computes any net from an engine's state, on request. So a kernel need keep no signal for the sake of a peek,
/// and peeking at another needs no rebuild.
/// </summary>
internal sealed class Inspector(Netlist design, IEngine engine, Wiring wiring, ulong[][] inputs)
{
    private readonly Lazy<CellEvaluator> evaluator = new(() => new CellEvaluator(design));
    private readonly Dictionary<NetId, NetId[]> cones = [];

    /// <summary>The inputs that have their values for the present request. Each path through chained models would ask for them again.</summary>
    private readonly HashSet<NetId> knownInputs = [];

    /// <summary>The result holds until the next call.</summary>
    public ReadOnlySpan<ulong> ValueOf(NetId net)
    {
        knownInputs.Clear();
        return Evaluate(net);
    }

    private ReadOnlySpan<ulong> Evaluate(NetId net)
    {
        if (!cones.TryGetValue(net, out var cone))
        {
            bool[] needed = design.ConeOf([net]);
            cones[net] = cone = [.. Enumerable.Range(0, net.Index + 1).Where(index => needed[index]).Select(index => new NetId(index))];
        }

        foreach (var member in cone)
        {
            Compute(member, evaluator.Value);
        }

        return evaluator.Value[net];
    }

    private void Compute(NetId net, CellEvaluator values)
    {
        var cell = design[net];
        switch (cell.Kind)
        {
            case CellKind.Constant:
            case CellKind.Input when knownInputs.Contains(net):
                break;
            case CellKind.Input:
                (wiring.DriverOf(cell.Index) is ModelDriver driver ? ValueOf(driver) : inputs[cell.Index]).CopyTo(values[net]);
                knownInputs.Add(net);
                break;
            case CellKind.Register:
                Bits.ToWords(engine.ReadRegister(cell.Index), values[net]);
                break;
            case CellKind.MemoryRead:
                var address = Bits.FromWords(values[cell.Inputs[0]]);
                Bits.ToWords(address < design.Memories[cell.Index].Depth ? engine.ReadRow(cell.Index, (long)address) : 0, values[net]);
                break;
            default:
                values.Compute(net);
                break;
        }
    }

    private ReadOnlySpan<ulong> ValueOf(ModelDriver driver)
    {
        foreach (var pin in driver.Declared.DependsOn)
        {
            driver.Engine.SetInput(pin.Number, Evaluate(design.Outputs[pin.Port.Number].Net));
        }

        return driver.Engine.Evaluate(driver.Output);
    }
}
