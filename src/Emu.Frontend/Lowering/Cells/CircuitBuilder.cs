using Emu.Frontend.Import;
using Emu.Frontend.Lowering.Loops;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>Turns the flat design into a circuit: first the state, then the logic in dependency order, then what reads the logic.</summary>
internal sealed class CircuitBuilder
{
    private readonly FlatDesign design;
    private readonly Circuit circuit = new();
    private readonly Logic logic;
    private readonly NetTable nets;
    private readonly Operators operators;
    private readonly TriStates triStates;
    private readonly Flops flops;
    private readonly MemoryPorts memories;
    private readonly TaskCells tasks;
    private readonly Presets? presets;
    private readonly LoopBreaker loops;

    /// <summary>The register of each node that holds state.</summary>
    private readonly OrderedDictionary<int, NetId> registers = [];

    private CircuitBuilder(FlatDesign design, ITaskDecoder decoder, IPresetDecoder? presetDecoder, IReporter reporter)
    {
        this.design = design;
        logic = circuit.Logic;
        nets = new NetTable(design, circuit);
        var masks = new Masks(logic);
        triStates = new TriStates(design, nets);
        operators = new Operators(nets, masks, triStates);
        flops = new Flops(circuit, nets, masks);
        memories = new MemoryPorts(circuit, nets, masks, flops);
        tasks = new TaskCells(circuit, nets, flops, decoder);
        presets = presetDecoder is null ? null : new Presets(design, circuit, nets, memories, presetDecoder);
        loops = new LoopBreaker(design, circuit, nets, reporter);
    }

    public static Circuit Build(FlatDesign design, ITaskDecoder decoder, IPresetDecoder? presetDecoder, IReporter reporter) =>
        new CircuitBuilder(design, decoder, presetDecoder, reporter).Build();

    private Circuit Build()
    {
        circuit.Builder.Scopes.Clear();
        circuit.Builder.Scopes.AddRange(design.Scopes);
        design.Instances.ForEach(memories.Declare);
        ForEachNode(Declare);

        var order = new NodeOrder(design, node => nets[node] = Lower(node), LowerLoop);
        foreach (int node in Lockstep.Order(design))
        {
            order.Visit(node);
        }

        ForEachNode(CellRole.MemoryWrite, memories.AddWrite);
        memories.CompleteWrites();
        ConnectRegisters();
        ForEachNode(CellRole.Task, tasks.Decode);
        ForEachNode(CellRole.Preset, node => presets?.Decode(node, registers));
        AddNames();
        Conflicts.Check(design, circuit, nets);
        return circuit;
    }

    private void ForEachNode(Action<int, Node> action)
    {
        for (int index = 0; index < design.Nodes.Count; index++)
        {
            logic.Origin = design.Nodes[index].Origin;
            action(index, design.Nodes[index]);
        }
    }

    private void ForEachNode(CellRole role, Action<Node> action)
    {
        foreach (var node in design.Nodes.Where(node => node.Cell.Role == role))
        {
            logic.Origin = node.Origin;
            action(node);
        }
    }

    private void Declare(int index, Node node)
    {
        var cell = node.Cell;
        if (cell.Role == CellRole.Input)
        {
            nets[index] = circuit.Placeholder(cell.Output.Length);
            circuit.Inputs.Add(new NamedNet(cell.Name, nets[index], node.Origin));
        }
        else if (StateNames.HoldsState(cell) && cell.Output.Length > 0 && !design.Overridden.Contains(index))
        {
            registers[index] = flops.Declare(node, cell.Parameters.ContainsKey("INIT_VALUE") ? cell.Constant("INIT_VALUE") : null);
        }
        else if (cell.Role == CellRole.Operator && !cell.Has("Y") && !cell.Has("CO"))
        {
            throw new RefusalException(LoweringDiagnostics.UnknownCell(cell.Type, cell.Span));
        }
    }

    private NetId Lower(int index)
    {
        var node = design.Nodes[index];
        int width = node.Cell.Output.Length;
        logic.Origin = node.Origin;
        return node.Cell.Role switch
        {
            _ when width == 0 => logic.Bit(false),
            CellRole.Input => nets[index],
            CellRole.Conflict => circuit.Placeholder(width),
            _ when design.Overridden.Contains(index) => logic.Zero(width),
            CellRole.Operator when node.Cell.Type == YosysDesign.TimeType => tasks.UseTime(),
            CellRole.Operator => operators.Lower(node),
            CellRole.Bus => triStates.Bus(node),
            CellRole.Latch => flops.Latch(node, registers[index]),
            CellRole.MemoryRead when !registers.ContainsKey(index) => memories.Read(node),
            _ => registers[index],
        };
    }

    private void LowerLoop(int[] members)
    {
        int firstCell = logic.Count;
        int firstEnable = circuit.LatchEnables.Count;
        foreach (int member in members)
        {
            nets[member] = Lower(member);
        }

        var resolve = loops.Break(members, firstCell);
        for (int enable = firstEnable; enable < circuit.LatchEnables.Count; enable++)
        {
            circuit.LatchEnables[enable] = resolve(circuit.LatchEnables[enable]);
        }
    }

    private void ConnectRegisters()
    {
        foreach (var (index, register) in registers)
        {
            var node = design.Nodes[index];
            logic.Origin = node.Origin;
            switch (node.Cell.Role)
            {
                case CellRole.Flop:
                    flops.Connect(node, register);
                    break;
                case CellRole.Latch:
                    circuit.Keepers.Add(new Keeper(register, nets[index]));
                    break;
                default:
                    memories.ConnectClockedRead(node, register);
                    break;
            }
        }
    }

    private void AddNames()
    {
        foreach (var output in design.Outputs)
        {
            logic.Origin = output.Origin;
            circuit.Builder.AddOutput(output.Name, nets.Read(null, output.Bits));
        }

        foreach (var instance in design.Instances)
        {
            foreach (var wire in instance.Module.Wires)
            {
                var origin = logic.Origin = new Origin(instance.Scopes[wire.Scope], instance.Module.Span);
                circuit.Builder.Signals.Add(new NamedNet(wire.Name, nets.Read(instance, wire.Bits), origin, wire.Offset));
            }
        }
    }
}
