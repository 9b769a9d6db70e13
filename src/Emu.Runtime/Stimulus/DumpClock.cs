using System.Numerics;
using Emu.Netlists;

namespace Emu.Runtime.Stimulus;

/// <summary>
/// Maps a dump's times to steps. If the dump has the first clock, its rising edges are the design's, whatever its period and
/// time unit. If not, its times are the design's.
/// </summary>
internal sealed class DumpClock(Timebase timebase, int timeExponent)
{
    /// <summary>Beyond any run, and small enough that its step is a number.</summary>
    private const long MostHalfUnits = long.MaxValue / Timebase.MostStepsPerCycle;

    private readonly List<long> risingEdges = [];
    private bool isLow;

    public void Change(long time, string digits)
    {
        if (isLow && digits == "1" && (risingEdges.Count == 0 || risingEdges[^1] < time))
        {
            risingEdges.Add(time);
        }

        isLow = digits == "0";
    }

    /// <summary>The first step that sees a change. An edge at the very time of the change still sees the old value.</summary>
    public long StepAfter(long time)
    {
        long halfUnits = HalfUnitsOf(time);
        long cycle = halfUnits / (2 * timebase.Period);
        return (cycle * timebase.StepsPerCycle) + timebase.InstantsOf(cycle).Count(instant => instant <= halfUnits);
    }

    /// <summary>Whether a change falls in the high phase of a step that is a whole cycle, and so must wait for the falling edge.</summary>
    public bool IsPutOff(long time) => timebase.StepsPerCycle == 1 && HalfUnitsOf(time) % (2 * timebase.Period) >= timebase.Period;

    private long HalfUnitsOf(long time) => (long)BigInteger.Min(risingEdges.Count == 0 ? AsWritten(time) : BetweenEdges(time), MostHalfUnits);

    private BigInteger AsWritten(long time)
    {
        int finer = Waves.WaveTime.UnitExponent - timeExponent;
        return 2 * (BigInteger)time * BigInteger.Pow(10, Math.Max(0, -finer)) / BigInteger.Pow(10, Math.Max(0, finer));
    }

    private BigInteger BetweenEdges(long time)
    {
        int found = risingEdges.BinarySearch(time);
        int edge = found >= 0 ? found : ~found - 1;
        if (edge < 0)
        {
            return (BigInteger)time * timebase.Period / risingEdges[0];
        }

        int later = Math.Min(edge + 1, risingEdges.Count - 1);
        long period = later > 0 ? risingEdges[later] - risingEdges[later - 1] : Math.Max(1, 2 * risingEdges[0]);
        return (((2 * (BigInteger)edge) + 1) * timebase.Period) + ((BigInteger)(time - risingEdges[edge]) * 2 * timebase.Period / period);
    }
}
