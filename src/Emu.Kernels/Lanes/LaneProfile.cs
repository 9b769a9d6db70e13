using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Lanes;

/// <summary>The state and inputs of one copy of a unit at one moment, in machine words.</summary>
internal sealed record Glimpse(Func<int, ulong> Register, Func<int, long, ulong> Row, Func<int, ulong> Input);

/// <summary>For each cell of a <see cref="LaneDesign"/>, the number of samples in which it was not zero.</summary>
internal sealed record LaneProfile(byte[] Counts)
{
    /// <summary>A count fits a byte.</summary>
    public const int Samples = 255;

    /// <summary>A design keeps its first profile, so that other runs of it need no other code.</summary>
    /// <param name="design">What to profile.</param>
    /// <param name="glimpses">Of scalar runs. Each is used up before the next is asked for.</param>
    /// <param name="cache">Keeps it.</param>
    /// <param name="cancellation">Gives up.</param>
    public static LaneProfile Of(LaneDesign design, IEnumerable<Glimpse> glimpses, ContentCache cache, CancellationToken cancellation)
    {
        string name = ContentCache.KeyOf(PreparedDesign.ShapeOf(design.Words), "lanes", NativeKernels.Generator);
        byte[] stored = File.ReadAllBytes(cache.GetOrCreate(CacheArea.Profiles, name, path => File.WriteAllBytes(path, Take()), cancellation));
        return new LaneProfile(stored.Length == design.Words.Cells.Length ? stored : Take());

        byte[] Take()
        {
            var values = new CellEvaluator(design.Words);
            byte[] counts = new byte[design.Words.Cells.Length];
            foreach (var glimpse in glimpses.Take(Samples))
            {
                cancellation.ThrowIfCancellationRequested();
                Count(design, glimpse, values, counts);
            }

            return counts;
        }
    }

    private static void Count(LaneDesign design, Glimpse glimpse, CellEvaluator values, byte[] counts)
    {
        foreach (var (index, cell) in design.Words.Cells.Index())
        {
            var net = new NetId(index);
            switch (cell.Kind)
            {
                case CellKind.Constant:
                    break;
                case CellKind.Register:
                    values[net][0] = design.Registers[cell.Index].Of(glimpse.Register(design.Registers[cell.Index].Owner));
                    break;
                case CellKind.Input:
                    values[net][0] = design.Inputs[cell.Index].Of(glimpse.Input(design.Inputs[cell.Index].Owner));
                    break;
                case CellKind.MemoryRead:
                    var (rows, address) = (design.Memories[cell.Index], (long)values[cell.Inputs[0]][0]);
                    values[net][0] = address < design.Unit.Memories[rows.Owner].Depth ? rows.Of(glimpse.Row(rows.Owner, address)) : 0;
                    break;
                default:
                    values.Compute(net);
                    break;
            }

            counts[index] += (byte)(values[net][0] == 0 ? 0 : 1);
        }
    }
}
