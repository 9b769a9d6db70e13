using Emu.Fpga.Verilog;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Netlists.State;

namespace Emu.Fpga.Refinements;

/// <summary>
/// Lets identical instances share the logic that computes their next state. A step of the target only latches their inputs.
/// The machine then takes one step for each instance, in which their registers and latches go round a ring, past the one copy
/// of the logic. Their memories become one. What the outside reads of an instance is not shared, and is right whenever the ring
/// is at rest. One more output says when it is not.
/// </summary>
internal sealed class Sharing
{
    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly NetId turning;
    private readonly NetId turn;
    private readonly HashSet<int> sharedRegisters = [];

    /// <summary>For the memory of a shared instance: the one that holds it now, and its place in that.</summary>
    private readonly Dictionary<int, (int Memory, NetId Place)> merged = [];

    private Sharing(Netlist netlist, int turns)
    {
        builder = NetlistBuilder.Extending(netlist with { Signals = [] });
        logic = builder.Logic;
        turning = builder.AddRegister("turning", 1);
        turn = builder.AddRegister("turn", Code.IndexWidth(turns));
        var goesOn = logic.And(turning, logic.Not(logic.Equal(turn, TurnNumber(turns - 1))));
        builder.SetNext(turning, logic.Or(logic.Not(turning), goesOn));
        builder.SetNext(turn, logic.Mux(goesOn, logic.Add(turn, TurnNumber(1)), TurnNumber(0)));
        builder.AddOutput("turning", turning);
    }

    public static Machine Apply(Netlist netlist)
    {
        var families = UnitExtraction.StartAll(netlist, InstanceSharing.FindCandidates(netlist, leastInstances: 2))
            .Select(instance => instance.Finish([]))
            .GroupBy(instance => PreparedDesign.ShapeOf(instance.Unit), (_, family) => family.ToList())
            .Where(family => family.Count > 1)
            .ToList();
        if (families.Count == 0)
        {
            return new Machine(netlist, 0, null, []);
        }

        int turns = families.Max(family => family.Count);
        var sharing = new Sharing(netlist, turns);
        families.ForEach(sharing.Share);
        var applied = families.Select(family => $"{family.Count} instances of {netlist.Scopes[family[0].Scope].Module} take turns");
        return new Machine(sharing.Finish(netlist), turns, null, [.. applied]);
    }

    private NetId TurnNumber(int number) => logic.Constant(logic.WidthOf(turn), number);

    private NetId ValueOf(int register) => logic.Make(CellKind.Register, builder.Registers[register].Width, [], register);

    private void Share(List<Extraction> family)
    {
        var unit = family[0].Unit;
        logic.Origin = new Origin(family[0].Scope);
        var moves = logic.And(turning, logic.Not(logic.Less(TurnNumber(family.Count - 1), turn)));
        var place = logic.Resize(turn, Code.IndexWidth(family.Count));
        NetId[] inputs = [.. unit.Inputs.Select((_, port) => Latch([.. family.Select(instance => instance.Inputs[port])]))];
        int[] memories = [.. unit.Memories.Select((_, index) => Merge([.. family.Select(instance => instance.Memories[index])]))];
        var copies = new NetId[unit.Cells.Length];
        foreach (var (index, cell) in unit.Cells.Index())
        {
            NetId[] operands = [.. cell.Inputs.Select(Copy)];
            copies[index] = cell.Kind switch
            {
                CellKind.Input => inputs[cell.Index],
                CellKind.Register => ValueOf(family[0].Registers[cell.Index]),
                CellKind.MemoryRead => Read(logic, memories[cell.Index], unit.Memories[cell.Index], operands[0], place),
                _ => logic.Copy(cell with { Origin = logic.Origin }, operands),
            };
        }

        foreach (var (index, register) in unit.Registers.Index())
        {
            NetId[] ring = [.. family.Select(instance => ValueOf(instance.Registers[index])), Copy(register.Next)];
            foreach (var (position, instance) in family.Index())
            {
                builder.SetNext(ring[position], logic.Mux(moves, ring[position + 1], ring[position]));
                sharedRegisters.Add(instance.Registers[index]);
            }
        }

        foreach (var write in unit.Writes)
        {
            var (row, isInside) = Legalising.Confine(logic, Copy(write.Address), unit.Memories[write.Memory].Depth);
            var enable = logic.And(moves, logic.And(Copy(write.Enable), isInside));
            builder.AddWrite(memories[write.Memory], enable, logic.Concat(row, place), Copy(write.Data), Copy(write.Mask));
        }

        NetId Copy(NetId net) => copies[net.Index];
    }

    /// <summary>Keeps what each instance had at one port in the target's step, and returns that of the one whose turn it is.</summary>
    private NetId Latch(NetId[] values)
    {
        bool isCommon = values.Distinct().Count() == 1;
        NetId[] latches = [.. values.Take(isCommon ? 1 : values.Length).Select(value => builder.AddRegister("latch", logic.WidthOf(value)))];
        foreach (var (position, latch) in latches.Index())
        {
            builder.SetNext(latch, logic.Mux(turning, latches[Math.Min(position + 1, latches.Length - 1)], values[position]));
        }

        return latches[0];
    }

    private int Merge(int[] memories)
    {
        var first = builder.Memories[memories[0]];
        long stride = 1L << Code.IndexWidth(first.Depth);
        var segments = memories.SelectMany((memory, position) => new PagedMemory(builder.Memories[memory]).ToImage().Segments
            .Select(segment => segment with { Address = (position * stride) + segment.Address }));
        builder.Memories.Add(first with { Depth = stride * memories.Length, Contents = new MemoryImage([.. segments]) });
        foreach (var (position, memory) in memories.Index())
        {
            merged[memory] = (builder.Memories.Count - 1, logic.Constant(Code.IndexWidth(memories.Length), position));
        }

        return builder.Memories.Count - 1;
    }

    private static NetId Read(Logic logic, int memory, Memory part, NetId address, NetId place)
    {
        var (row, isInside) = Legalising.Confine(logic, address, part.Depth);
        return logic.Mux(isInside, logic.Make(CellKind.MemoryRead, part.Width, [logic.Concat(row, place)], memory), logic.Zero(part.Width));
    }

    /// <summary>Holds all else still during the turns, and leads the reads that are left to the merged memories.</summary>
    private Netlist Finish(Netlist original)
    {
        foreach (var (index, register) in original.Registers.Index().Where(entry => !sharedRegisters.Contains(entry.Index)))
        {
            logic.Origin = register.Origin;
            builder.SetNext(ValueOf(index), logic.Mux(turning, ValueOf(index), register.Next));
        }

        foreach (var (index, write) in original.Writes.Index())
        {
            builder.Writes[index] = write with { Enable = logic.And(write.Enable, logic.Not(turning)) };
        }

        var built = builder.Build();
        return Pruning.UnobservableState(Rewriting.Apply(built, (fresh, net, inputs) =>
            built[net] is { Kind: CellKind.MemoryRead } read && merged.TryGetValue(read.Index, out var home)
                ? Read(fresh, home.Memory, built.Memories[read.Index], inputs[0], fresh.Copy(built[home.Place], []))
                : fresh.Copy(built[net], inputs)));
    }
}
