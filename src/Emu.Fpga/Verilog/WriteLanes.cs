using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Fpga.Verilog;

/// <summary>Neighbouring bits of a row, which one condition writes.</summary>
internal sealed record WriteLane(int Memory, NetId Enable, NetId Address, int Offset, NetId Data);

/// <summary>Turns a write's mask into lanes, in which synthesis sees byte enables and not a read of the old row.</summary>
internal static class WriteLanes
{
    /// <summary>How many multiplexers deep two bits of a mask are compared.</summary>
    private const int MostMaskLogic = 4;

    public static List<WriteLane> Of(MemoryWrite write, Logic logic)
    {
        logic.Origin = write.Origin;
        var conditions =
            Enumerable.Range(0, logic.WidthOf(write.Mask)).Select(bit => BitOf(logic, write.Mask, bit, MostMaskLogic)).ToList();
        var lanes = new List<WriteLane>();
        for (int start = 0, end; start < conditions.Count; start = end)
        {
            var condition = conditions[start];
            end = conditions.FindIndex(start, other => other != condition) is >= 0 and var change ? change : conditions.Count;
            if (!logic.IsZero(condition))
            {
                var data = logic.Slice(write.Data, start, end - start);
                lanes.Add(new WriteLane(write.Memory, logic.And(write.Enable, condition), write.Address, start, data));
            }
        }

        return lanes;
    }

    private static NetId BitOf(Logic logic, NetId mask, int bit, int depth)
    {
        var net = logic.Slice(mask, bit, 1);
        return depth > 0 && logic[net] is { Kind: CellKind.Slice } slice
            && logic[slice.Inputs[0]] is { Kind: CellKind.Mux, Inputs: var inputs }
            ? logic.Mux(inputs[0], BitOf(logic, inputs[1], slice.Index, depth - 1), BitOf(logic, inputs[2], slice.Index, depth - 1))
            : net;
    }
}
