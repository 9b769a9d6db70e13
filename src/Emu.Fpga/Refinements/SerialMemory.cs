using Emu.Fpga.Verilog;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Fpga.Refinements;

/// <summary>
/// A memory with any ports, on a block RAM with one registered read and one write. The reads of a step go one by one, each as soon
/// as its address is known. The writes follow once everything is, in their order, so no read sees a write of its own step.
/// </summary>
internal sealed class SerialMemory
{
    /// <summary>A smaller memory is cheaper in flip-flops than its sequencer is.</summary>
    private const int LeastBits = 256;
    private const int LeastRows = 8;

    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly int memory;
    private readonly bool hasOneRead;
    private readonly NetId enable;
    private readonly NetId row;
    private NetId isReading;
    private NetId? readAddress;

    /// <param name="builder">Has the memory already.</param>
    /// <param name="memory">Its number.</param>
    /// <param name="reads">How many there will be.</param>
    /// <param name="enable">High in the last host cycle of a step.</param>
    public SerialMemory(NetlistBuilder builder, int memory, int reads, NetId enable)
    {
        this.builder = builder;
        this.memory = memory;
        this.enable = enable;
        logic = builder.Logic;
        hasOneRead = reads == 1;
        row = builder.AddRegister("row", Width);
        isReading = logic.Bit(false);
    }

    private int Width => builder.Memories[memory].Width;

    private long Depth => builder.Memories[memory].Depth;

    /// <summary>Whether the memory is large enough, is not one block RAM as it stands, and is not read all at once, as a CAM is.</summary>
    public static bool Pays(Netlist netlist, int memory, NetId[] reads)
    {
        var (_, width, depth, _, _, _) = netlist.Memories[memory];
        if (depth < LeastRows || depth < LeastBits / width || reads.Length == 0 || 2 * reads.Length > depth)
        {
            return false;
        }

        return reads.Length > 1
            || netlist.Writes.Where(write => write.Memory == memory).DistinctBy(write => write.Address).Count() > 1
            || !netlist.Registers.Any(register => Feeds(register.Next, levels: 3));

        bool Feeds(NetId net, int levels) =>
            net == reads[0] || (levels > 0 && netlist[net] is { Kind: CellKind.Mux } mux && mux.Inputs.Any(arm => Feeds(arm, levels - 1)));
    }

    public Answer Read(NetId address, NetId isAddressKnown)
    {
        var (index, isInside) = Legalising.Confine(logic, address, Depth);
        var isIssued = builder.AddRegister("issued", 1);
        var goes = logic.And(logic.And(isAddressKnown, logic.Not(isIssued)), logic.Not(isReading));
        readAddress = readAddress is NetId earlier ? logic.Mux(isReading, earlier, index) : index;
        isReading = logic.Or(isReading, goes);
        SetUntilStep(isIssued, logic.Or(isIssued, goes));
        if (hasOneRead)
        {
            return new Answer(logic.Mux(isInside, row, logic.Zero(Width)), isIssued, 1);
        }

        var isKnown = builder.AddRegister("known", 1);
        var data = builder.AddRegister("data", Width);
        SetUntilStep(isKnown, isIssued);
        builder.SetNext(data, logic.Mux(isKnown, data, row));
        return new Answer(logic.Mux(isInside, data, logic.Zero(Width)), isKnown, 2);
    }

    /// <summary>Returns whether the last write is under way, which may share its cycle with the step, and the cycles until then.</summary>
    /// <param name="writes">Those of the target, in order.</param>
    /// <param name="mayWrite">Whether all of the step is known.</param>
    public (NetId IsDone, int Cycles) Finish(List<MemoryWrite> writes, NetId mayWrite)
    {
        logic.Origin = builder.Memories[memory].Origin;
        builder.SetNext(row, logic.Mux(isReading, builder.Read(memory, readAddress!.Value), row));
        var slots = WriteSlot.Group(logic, writes);
        if (slots.Count == 0)
        {
            return (logic.Bit(true), 0);
        }

        var slot = builder.AddRegister("slot", Code.IndexWidth(slots.Count));
        var swept = builder.AddRegister("swept", Code.IndexWidth(slots.Max(each => each.Rows)));
        var lanes = new List<WriteLane>();
        NetId? address = null;
        var sweepsOn = logic.Bit(false);
        foreach (var (number, each) in slots.Index())
        {
            var isNow = slots.Count == 1 ? logic.Bit(true) : Is(slot, number);
            var (index, isInside) = Legalising.Confine(logic, each.AddressAt(logic, swept), Depth);
            address = logic.Mux(isNow, index, address ?? index);
            lanes.AddRange(each.Writes.SelectMany(write =>
                WriteLanes.Of(write with { Enable = logic.And(write.Enable, logic.And(isNow, isInside)) }, logic)));
            if (each.Rows > 1)
            {
                sweepsOn = logic.Or(sweepsOn, logic.And(logic.And(isNow, each.Writes[0].Enable), logic.Not(Is(swept, each.Rows - 1))));
            }
        }

        // No read is left by then, but synthesis must see that, or it adds logic for collisions.
        Write(lanes, address!.Value, logic.And(mayWrite, logic.Not(isReading)));
        var isLast = slots.Count == 1 ? logic.Bit(true) : Is(slot, slots.Count - 1);
        var movesOn = logic.And(mayWrite, logic.Not(logic.Or(sweepsOn, isLast)));
        SetUntilStep(slot, logic.Mux(movesOn, Following(slot), slot));
        SetUntilStep(swept, logic.Mux(movesOn, logic.Zero(logic.WidthOf(swept)), logic.Mux(logic.And(mayWrite, sweepsOn), Following(swept), swept)));
        return (logic.And(isLast, logic.Not(sweepsOn)), slots.Count - 1);
    }

    private NetId Is(NetId counter, int value) => logic.Equal(counter, logic.Constant(logic.WidthOf(counter), value));

    private NetId Following(NetId counter) => logic.Add(counter, logic.Constant(logic.WidthOf(counter), 1));

    private void SetUntilStep(NetId register, NetId next) =>
        builder.SetNext(register, logic.Mux(enable, logic.Zero(logic.WidthOf(register)), next));

    /// <summary>Makes one write for each run of bits that the lanes treat alike. Where two are enabled, the later wins.</summary>
    private void Write(List<WriteLane> lanes, NetId address, NetId mayWrite)
    {
        int[] seams = [.. lanes.SelectMany(lane => new[] { lane.Offset, EndOf(lane) }).Distinct().Order()];
        foreach (var (start, end) in seams.Zip(seams.Skip(1)))
        {
            NetId? data = null;
            var isWritten = logic.Bit(false);
            foreach (var lane in lanes.Where(lane => lane.Offset <= start && end <= EndOf(lane)))
            {
                var part = logic.Slice(lane.Data, start - lane.Offset, end - start);
                data = logic.Mux(lane.Enable, part, data ?? part);
                isWritten = logic.Or(isWritten, lane.Enable);
            }

            if (data is NetId chosen)
            {
                var placed = logic.Resize(start == 0 ? chosen : logic.Concat(logic.Zero(start), chosen), Width);
                builder.AddWrite(memory, logic.And(mayWrite, isWritten), address, placed, logic.Constant(Width, Bits.Ones(end - start) << start));
            }
        }

        int EndOf(WriteLane lane) => lane.Offset + logic.WidthOf(lane.Data);
    }
}
