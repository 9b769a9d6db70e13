using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>Has each system task decoded, and gives whatever the decoder added the timing of the task.</summary>
internal sealed class TaskCells(Circuit circuit, NetTable nets, Flops flops, ITaskDecoder decoder)
{
    public void Decode(Node node)
    {
        var cell = node.Cell;
        var builder = circuit.Builder;
        var timing = TimingOf(node);
        int firstRegister = builder.Registers.Count;
        var call = new TaskCall(
            cell.Type,
            cell.Parameters,
            timing.Kind,
            nets.Read(node, "EN", 1),
            cell.Has("A") ? nets.Read(node, "A", 1) : null,
            cell["ARGS"].Length > 0 ? nets.Read(node, "ARGS") : null,
            node.Origin,
            cell.Name,
            UseTime,
            circuit.IsTimeRounded);
        decoder.Decode(call, builder);

        circuit.Effects.AddRange(builder.Effects.Select(effect => new Timed<Effect>(timing, effect)));
        circuit.Writes.AddRange(builder.Writes.Select(write => new Timed<MemoryWrite>(timing, write)));
        builder.Effects.Clear();
        builder.Writes.Clear();
        for (int index = firstRegister; index < builder.Registers.Count; index++)
        {
            var register = builder.Registers[index];
            circuit.Assignments.Add(new(timing, new Assignment(circuit.Logic.Make(CellKind.Register, register.Width, [], index), register.Next)));
        }
    }

    private Timing TimingOf(Node node)
    {
        if (!node.Cell.Flag("TRG_ENABLE"))
        {
            return new Timing(TaskTiming.Combinational, []);
        }

        return node.Cell["TRG"].Length == 0 ? new Timing(TaskTiming.Initial, []) : Timing.On(flops.EdgesOn(node, "TRG"));
    }

    public NetId UseTime()
    {
        circuit.UsesTime = true;
        return circuit.Time;
    }
}
