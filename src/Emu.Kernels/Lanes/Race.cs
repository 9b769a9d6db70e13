using System.Diagnostics;

namespace Emu.Kernels.Lanes;

/// <summary>Finds out whether lanes beat a scalar kernel.</summary>
internal static class Race
{
    /// <summary>A larger unit is mostly at rest, which suits a scalar kernel, and takes minutes to compile in lanes.</summary>
    public const int MostCellsTried = 30_000;

    /// <summary>Lanes gain nothing from a copy that has ended or sleeps, so they must win by this much.</summary>
    private const double LeastGain = 1.1;

    /// <summary>Many short rounds, so that on a busy machine some are undisturbed.</summary>
    private const int Rounds = 24;

    /// <summary>After so many rounds, a lead of <see cref="ClearGain"/> decides.</summary>
    private const int FewestRounds = 6;
    private const double ClearGain = 2;

    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(2);

    /// <summary>Times the two in turn, and compares their best rounds. Each does a little work in a call, and returns how much.</summary>
    public static bool IsWon(Func<long> lanes, Func<long> scalar)
    {
        double bestInLanes = 0;
        double bestScalar = 0;
        for (int round = 0; round < Rounds && (round < FewestRounds || bestInLanes < ClearGain * bestScalar); round++)
        {
            bestInLanes = Math.Max(bestInLanes, RateOf(lanes));
            bestScalar = Math.Max(bestScalar, RateOf(scalar));
        }

        return bestInLanes > LeastGain * bestScalar;
    }

    /// <summary>For two that do the same work in each call, though not the same from call to call. Lanes must win most rounds.</summary>
    public static bool IsWonInStep(Action lanes, Action scalar) =>
        2 * Enumerable.Range(0, Rounds).Count(_ => TimeOf(lanes) * LeastGain < TimeOf(scalar)) > Rounds;

    private static TimeSpan TimeOf(Action work)
    {
        long started = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(started);
    }

    private static double RateOf(Func<long> work)
    {
        long done = 0;
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < Round)
        {
            done += work();
        }

        return done / clock.Elapsed.TotalSeconds;
    }
}
