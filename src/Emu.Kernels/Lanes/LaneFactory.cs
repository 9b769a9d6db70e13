using System.Diagnostics;
using System.Runtime.Intrinsics.X86;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Lanes;

/// <summary>Builds kernels in lanes, and finds out whether they beat a scalar one.</summary>
internal sealed class LaneFactory(ContentCache cache, NativeKernels native)
{
    /// <summary>A larger design is mostly at rest, which suits a scalar kernel, and takes minutes to compile in lanes.</summary>
    public const int MostCellsTried = 30_000;

    /// <summary>Lanes stand empty at the end of a suite, so they must win by this much.</summary>
    private const double LeastGain = 1.1;
    private const int Rounds = 3;

    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(15);

    /// <summary>As many 32-bit words as this processor's vectors hold.</summary>
    public static int LanesHere => Avx512F.IsSupported ? 16 : Avx2.IsSupported ? 8 : 4;

    /// <summary>A design keeps its first profile, so that other tests of it need no other kernel.</summary>
    public LaneKernel Build(LaneDesign design, Func<byte[]> takeProfile, CancellationToken cancellation)
    {
        string name = ContentCache.KeyOf(PreparedDesign.ShapeOf(design.Words), "lanes", NativeKernels.Generator);
        byte[] profile = File.ReadAllBytes(cache.GetOrCreate("profiles", name, path => File.WriteAllBytes(path, takeProfile()), cancellation));
        var (files, slots) = LanePrinter.Print(design, profile.Length == design.Words.Cells.Length ? profile : takeProfile());
        return new LaneKernel(design, slots, native.BuildLoop(files, cancellation));
    }

    /// <summary>Times the two in turn on the same tests, and compares their best rounds.</summary>
    public static bool IsFaster(Func<ILanes> challenger, Func<ILanes> holder, IReadOnlyList<Netlist> starts)
    {
        using ILanes first = challenger(), second = holder();
        var rounds = Enumerable.Range(0, Rounds).Select(_ => (First: RateOf(first, starts), Second: RateOf(second, starts))).ToList();
        return rounds.Max(round => round.First) > LeastGain * rounds.Max(round => round.Second);
    }

    private static double RateOf(ILanes lanes, IReadOnlyList<Netlist> starts)
    {
        var layout = new EventLayout(starts[0]);
        var clock = Stopwatch.StartNew();
        int next = 0;
        for (; next < lanes.Count; next++)
        {
            lanes.Load(next, starts[next % starts.Count]);
        }

        long steps = 0;
        while (clock.Elapsed < Round)
        {
            steps += lanes.Advance(1024);
            for (int lane = 0; lane < lanes.Count; lane++)
            {
                if (layout.HasStop(lanes.EventsOf(lane)))
                {
                    lanes.Load(lane, starts[next++ % starts.Count]);
                }
            }
        }

        return steps * lanes.Count / clock.Elapsed.TotalSeconds;
    }
}
