using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>
/// Tri-state nets, as Verilator has them. A driver that is off gives 0, so a bus is the OR of its drivers,
/// and of its pull-up where none is on.
/// </summary>
internal sealed class TriStates(FlatDesign design, NetTable nets)
{
    private readonly Logic logic = nets.Logic;
    private readonly Selectors selectors = new(nets);

    public NetId Bus(Node bus)
    {
        var value = OverDrivers(bus, bits => nets.Read(bus, bits));
        var pullUps = nets.Read(bus, "P");
        return logic.IsZero(pullUps) ? value : logic.Or(value, logic.And(pullUps, logic.Not(OverDrivers(bus, bits => Driven(bus, bits)))));
    }

    /// <summary>A mask of the bits that are not floating.</summary>
    public NetId Driven(Node reader, ReadOnlySpan<int> bits) => Driven(reader, bits, []);

    private NetId Driven(Node reader, ReadOnlySpan<int> bits, Dictionary<int, NetId> known)
    {
        var mask = new NetId[bits.Length];
        for (int index = 0; index < bits.Length; index++)
        {
            var source = design.SourceOf(reader, bits[index]);
            mask[index] = source.IsConstant ? logic.Bit(source.Offset != Bit.Floating) : logic.Slice(DrivenBy(source.Node, known), source.Offset, 1);
        }

        return logic.Concat(mask);
    }

    private NetId DrivenBy(int index, Dictionary<int, NetId> known)
    {
        var node = design.Nodes[index];
        int width = node.Cell.Output.Length;
        if (!known.TryAdd(index, logic.Ones(width)))
        {
            return known[index];
        }

        return known[index] = node.Cell.Type switch
        {
            "$tribuf" => logic.Mux(nets.Read(node, "EN", 1), logic.Resize(Driven(node, node.Cell["A"], known), width), logic.Zero(width)),
            "$mux" or "$pmux" => selectors.Priority(node, bits => Driven(node, bits, known)),
            "$bus" => logic.Or(OverDrivers(node, bits => Driven(node, bits, known)), Driven(node, node.Cell["P"], known)),
            _ => logic.Ones(width),
        };
    }

    private NetId OverDrivers(Node bus, Func<int[], NetId> read) => bus.Cell["A"].Chunk(bus.Cell.Output.Length).Select(read).Aggregate(logic.Or);
}
