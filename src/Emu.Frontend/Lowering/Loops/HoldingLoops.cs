using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Loops;

/// <summary>
/// Recognises a latch that was written as a loop, such as <c>q = en ? d : q</c>. Each of its bits reads only itself, and
/// never inverted, so one pass settles it.
/// </summary>
internal static class HoldingLoops
{
    private const int Nothing = 0;
    private const int Tangled = -1;

    public static bool OnlyHolds(Logic logic, Loop loop, BitSplitter splitter)
    {
        // For each bit of a net, the number of the one bit of feedback that it reads.
        var reads = new Dictionary<NetId, int[]>();
        int count = 0;
        foreach (var placeholder in loop.Feedback.Keys)
        {
            var known = splitter.Known(placeholder);
            reads[placeholder] = [.. Enumerable.Range(0, logic.WidthOf(placeholder)).Select(bit => (known >> bit).IsEven ? ++count : Nothing)];
        }

        foreach (var net in loop.Cells.Where(net => !splitter.IsKnown(net)))
        {
            var cell = logic[net];
            var known = splitter.Known(net);
            var bits = cell.Kind switch
            {
                CellKind.Slice => Of(cell.Inputs[0]).Skip(cell.Index).Take(cell.Width),
                CellKind.Concat => cell.Inputs.SelectMany(Of),
                CellKind.And or CellKind.Or => Of(cell.Inputs[0]).Zip(Of(cell.Inputs[1]), Both),
                CellKind.Mux when splitter.IsKnown(cell.Inputs[0]) => Of(cell.Inputs[1]).Zip(Of(cell.Inputs[2]), Both),
                _ => Enumerable.Repeat(Tangled, cell.Width),
            };
            reads[net] = [.. bits.Select((read, bit) => (known >> bit).IsEven ? read : Nothing)];
        }

        return loop.Feedback.All(pair => Of(pair.Key).Zip(Of(pair.Value), (own, read) => read == own || read == Nothing).All(holds => holds));

        int[] Of(NetId net) => reads.GetValueOrDefault(net) ?? new int[logic.WidthOf(net)];
    }

    private static int Both(int a, int b) => (a, b) switch
    {
        (Nothing, _) => b,
        (_, Nothing) => a,
        _ => a == b ? a : Tangled,
    };
}
