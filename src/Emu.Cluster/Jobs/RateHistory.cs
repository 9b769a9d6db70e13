using Emu.Cluster.V1;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Jobs;

/// <summary>A job's rate over its whole life, in bounded room: when that is full, every second sample goes.</summary>
/// <param name="earlier">The samples of earlier attempts.</param>
internal sealed class RateHistory(IEnumerable<RateSample> earlier)
{
    public const int MostSamples = 240;

    private static readonly TimeSpan LeastPeriod = TimeSpan.FromSeconds(1);

    private ImmutableList<RateSample> samples = [.. earlier];
    private (DateTime Time, long Cycles)? lastSample;
    private (DateTime Time, long Cycles) lastSecond;

    /// <summary>Any thread may read it.</summary>
    public ImmutableList<RateSample> Samples => samples;

    /// <summary>In cycles per second, over the last second or so.</summary>
    public double Rate { get; private set; }

    public void Note(DateTime time, long cycles)
    {
        if (lastSample is not { } last)
        {
            // Nothing ran between the attempt before and this one.
            lastSecond = (time, cycles);
            Add(time, cycles, 0);
            return;
        }

        if (time - lastSecond.Time >= LeastPeriod)
        {
            Rate = RateSince(lastSecond);
            lastSecond = (time, cycles);
        }

        if (time - last.Time >= LeastPeriod && time - last.Time >= (time - samples[0].Time.ToDateTime()) / MostSamples)
        {
            Add(time, cycles, RateSince(last));
        }

        double RateSince((DateTime Time, long Cycles) start) => (cycles - start.Cycles) / (time - start.Time).TotalSeconds;
    }

    private void Add(DateTime time, long cycles, double rate)
    {
        lastSample = (time, cycles);
        var kept = samples.Count < MostSamples ? samples : [.. samples.Where((_, index) => index % 2 == 0)];
        samples = kept.Add(new RateSample { Time = Timestamp.FromDateTime(time), Cycles = cycles, CyclesPerSecond = rate });
    }
}
