using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Lanes;

/// <summary>Finds how often each cell of a <see cref="LaneDesign"/> is not zero, by looking at scalar runs now and then.</summary>
internal static class LaneProfile
{
    /// <summary>A count of samples fits a byte.</summary>
    public const int Samples = 255;

    private const int MostGap = 800;

    public static byte[] Take(LaneDesign design, IReadOnlyList<Netlist> starts, Func<Netlist, IEngine> makeEngine, CancellationToken cancellation)
    {
        var values = new CellEvaluator(design.Words);
        byte[] counts = new byte[design.Words.Cells.Length];
        var events = new EventLayout(design.Original);
        var random = new Random(0);
        for (int sample = 0, run = 0; sample < Samples; run++)
        {
            using var engine = makeEngine(starts[run % starts.Count]);
            for (bool goesOn = true; goesOn && sample < Samples; sample++)
            {
                cancellation.ThrowIfCancellationRequested();
                goesOn = engine.AdvanceUnseen(events, random.Next(1, MostGap));
                Count(design, engine, values, counts);
            }
        }

        return counts;
    }

    private static void Count(LaneDesign design, IEngine engine, CellEvaluator values, byte[] counts)
    {
        var registers = WordsOf(design.Original.Registers.Select(register => register.Width));
        var memories = WordsOf(design.Original.Memories.Select(memory => memory.Width));
        foreach (var (index, cell) in design.Words.Cells.Index())
        {
            var net = new NetId(index);
            if (cell.Kind == CellKind.Register)
            {
                values[net][0] = Word(engine.ReadRegister(registers[cell.Index].Owner), registers[cell.Index].Word);
            }
            else if (cell.Kind == CellKind.MemoryRead)
            {
                var ((owner, word), address) = (memories[cell.Index], (long)values[cell.Inputs[0]][0]);
                values[net][0] = address < design.Original.Memories[owner].Depth ? Word(engine.ReadRow(owner, address), word) : 0;
            }
            else if (!cell.Inputs.IsEmpty)
            {
                values.Compute(net);
            }

            counts[index] += (byte)(values[net][0] == 0 ? 0 : 1);
        }
    }

    private static (int Owner, int Word)[] WordsOf(IEnumerable<int> widths) =>
        [.. widths.SelectMany((width, owner) => Enumerable.Range(0, LaneDesign.WordCount(width)).Select(word => (owner, word)))];

    private static ulong Word(BigInteger value, int word) => (ulong)((value >> (LaneDesign.WordWidth * word)) & uint.MaxValue);
}
