using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>Memories and their ports. A port that is several rows wide becomes one port for each row.</summary>
internal sealed class MemoryPorts(Circuit circuit, NetTable nets, Masks masks, Flops flops)
{
    private readonly Logic logic = nets.Logic;
    private readonly Dictionary<YosysModule, MemoryContents[]> contents = [];

    /// <summary>By memory and by the number of their port.</summary>
    private readonly List<(int Port, Timed<MemoryWrite> Write)> writes = [];

    /// <summary>What a row holds after a write that may hit it.</summary>
    public static NetId Overwritten(Logic logic, NetId row, NetId address, MemoryWrite write, long depth)
    {
        int width = Math.Max(logic.WidthOf(address), logic.WidthOf(write.Address));
        var hit = logic.And(write.Enable, logic.Equal(logic.Resize(address, width), logic.Resize(write.Address, width)));
        if (depth <= Bits.Ones(width))
        {
            hit = logic.And(hit, logic.Less(logic.Resize(address, width), logic.Constant(width, depth)));
        }

        return logic.Mux(hit, logic.Or(logic.And(write.Data, write.Mask), logic.And(row, logic.Not(write.Mask))), row);
    }

    public void Declare(Instance instance)
    {
        var module = instance.Module;
        instance.FirstMemory = circuit.Builder.Memories.Count;
        if (!contents.TryGetValue(module, out var images))
        {
            contents[module] = images = MemoryContents.Of(module);
        }

        foreach (var (index, memory) in module.Memories.Values.Index())
        {
            // Yosys numbers its tables across the whole design, so an edit anywhere would rename them.
            logic.Origin = new Origin(instance.Scopes[memory.Scope], memory.Span);
            string name = memory.IsTable ? $"$table{index}" : memory.Name;
            int number = circuit.Builder.AddMemory(name, memory.Width, memory.Size, memory.Offset, images[index].Image);
            if (!memory.IsTable)
            {
                circuit.UninitialisedRows.AddRange(images[index].Gaps.Select(gap => gap with { Memory = number }));
            }
        }
    }

    public NetId Read(Node node) => logic.Concat([.. Addresses(node).Select(address => circuit.Builder.Read(MemoryOf(node), address))]);

    public void AddWrite(Node node)
    {
        if (!node.Cell.Flag("CLK_ENABLE"))
        {
            throw new RefusalException(LoweringDiagnostics.UnclockedWrite(circuit.Builder.Memories[MemoryOf(node)].Name, node.Cell.Span));
        }

        var timing = Timing.On(flops.EdgesOn(node, "CLK"));
        int port = node.Cell.Number(node.Cell.Parameters.ContainsKey("PORTID") ? "PORTID" : "PRIORITY");
        writes.AddRange(WritesOf(node).Select(write => (port, new Timed<MemoryWrite>(timing, write))));
    }

    /// <summary>What a write port does, whenever that is.</summary>
    public IEnumerable<MemoryWrite> WritesOf(Node node)
    {
        int memory = MemoryOf(node);
        int width = circuit.Builder.Memories[memory].Width;
        var data = nets.Read(node, "DATA");
        var enables = nets.Read(node, "EN", logic.WidthOf(data));
        foreach (var (row, address) in Addresses(node).Index())
        {
            var (enable, mask) = masks.Factor(logic.Slice(enables, row * width, width));
            yield return new MemoryWrite(memory, enable, address, logic.Slice(data, row * width, width), mask, logic.Origin);
        }
    }

    /// <summary>Hands over the writes, in which a higher port comes later and so wins.</summary>
    public void CompleteWrites() =>
        circuit.Writes.AddRange(writes.OrderBy(entry => (entry.Write.Action.Memory, entry.Port)).Select(entry => entry.Write));

    /// <summary>A read port with a clock is a register. It needs all writes to have been added.</summary>
    public void ConnectClockedRead(Node node, NetId register)
    {
        var cell = node.Cell;
        int memory = MemoryOf(node);
        var edges = flops.EdgesOn(node, "CLK");
        var seen = writes
            .Where(entry => entry.Write.Action.Memory == memory && entry.Write.Timing.Edges.SequenceEqual(edges))
            .Where(entry => cell.Flag("TRANSPARENT") || cell.Flag("TRANSPARENCY_MASK", entry.Port))
            .OrderBy(entry => entry.Port)
            .Select(entry => entry.Write.Action);
        long depth = circuit.Builder.Memories[memory].Depth;
        var rows = Addresses(node).Select(address =>
            seen.Aggregate(circuit.Builder.Read(memory, address), (row, write) => Overwritten(logic, row, address, write, depth)));
        var enable = nets.Read(node, "EN", 1);
        var next = logic.Mux(enable, logic.Concat([.. rows]), register);
        if (cell.Has("ARST"))
        {
            var clear = logic.And(nets.Read(node, "SRST", 1), cell.Flag("CE_OVER_SRST") ? enable : logic.Bit(true));
            next = logic.Mux(nets.Read(node, "ARST", 1), flops.ResetValue(node, "ARST"), logic.Mux(clear, flops.ResetValue(node, "SRST"), next));
            edges = edges.Add(circuit.EdgeOf(nets.Read(node, "ARST", 1), level: true));
        }

        circuit.Assignments.Add(new(Timing.On(edges), new Assignment(register, next)));
    }

    private static int MemoryOf(Node node)
    {
        int index = node.Instance!.Module.Memories.IndexOf(node.Cell.MemoryId);
        return index >= 0 ? node.Instance.FirstMemory + index : throw node.Cell.Malformed("names no memory");
    }

    /// <summary>The rows of a port, counted from zero.</summary>
    private NetId[] Addresses(Node node)
    {
        var memory = circuit.Builder.Memories[MemoryOf(node)];
        int rows = Math.DivRem(node.Cell["DATA"].Length, memory.Width, out int spare);
        if (rows == 0 || spare != 0)
        {
            throw node.Cell.Malformed("is not as wide as its memory");
        }

        var address = FirstRow(node, memory);
        return rows == 1 ? [address] : [.. Enumerable.Range(0, rows).Select(row => logic.Add(address, logic.Constant(logic.WidthOf(address), row)))];
    }

    /// <summary>The index less the memory's first, in enough bits that no other index wraps onto a row.</summary>
    private NetId FirstRow(Node node, Memory memory)
    {
        var index = nets.Read(node, "ADDR");
        int given = logic.WidthOf(index);
        bool hasTopBit = !logic.IsZero(logic.Slice(index, given - 1, 1));
        bool signed = hasTopBit && node.Cell.Flag(IndexSigns.Parameter);
        int width = Math.Max(given, (int)long.Log2(Math.Abs(memory.FirstIndex) + memory.Depth) + 2);
        if (memory.FirstIndex == 0)
        {
            return signed && memory.Depth > Bits.Ones(given - 1) + 1 ? logic.Resize(index, width, signed) : index;
        }

        if (memory.FirstIndex < 0 && hasTopBit && !node.Cell.Parameters.ContainsKey(IndexSigns.Parameter))
        {
            // The sign is unknown. Arithmetic that wraps at the index's width finds each row either way.
            var span = node.Cell.Span.File is null ? memory.Origin.Span : node.Cell.Span;
            width = memory.Depth <= Bits.Ones(given) + 1 ? given : throw new RefusalException(LoweringDiagnostics.AmbiguousIndex(memory.Name, span));
        }
        else if (memory.FirstIndex < 0 && hasTopBit && !signed)
        {
            width = Math.Max(width, given + 1);
        }

        return logic.Subtract(logic.Resize(index, width, signed), logic.Constant(width, memory.FirstIndex));
    }
}
