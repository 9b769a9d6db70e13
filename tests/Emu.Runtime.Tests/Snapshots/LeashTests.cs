using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Tests.Snapshots;

public sealed class LeashTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    [Fact]
    public void No_mark_lies_behind_a_partition_and_no_multiple_is_missed()
    {
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            int stepsPerCycle = random.Next(1, 6);
            long first = stepsPerCycle * random.Next(1000);
            long limit = first + (stepsPerCycle * random.Next(1, 20_000));
            long? period = seed % 2 == 0 ? stepsPerCycle * random.Next(1, 3000) : null;
            var holder = new LeashHolder(first, limit, stepsPerCycle, Second, period);
            var taken = new List<long>();
            var now = TimeSpan.Zero;
            for (long steps = first; steps < limit; steps = Math.Min(holder.Mark ?? holder.Horizon, steps + random.Next(500)))
            {
                if (steps == holder.Mark)
                {
                    taken.Add(steps);
                    holder.Collected();
                }

                var (horizon, mark) = (holder.Horizon, holder.Mark);
                now += TimeSpan.FromMilliseconds(random.Next(300));
                holder.Update(steps, now, wantsCapture: random.Next(8) == 0);

                Assert.InRange(holder.Horizon, Math.Max(horizon, steps + 1), limit);
                Assert.True(holder.Mark == mark || (mark is null && holder.Mark >= horizon && holder.Mark % stepsPerCycle == 0));
            }

            Assert.Equal((limit - 1) / period - (first / period) ?? 0, taken.Count(step => step % period == 0));
            Assert.Equal(taken.Distinct(), taken);
        }
    }

    [Theory]
    [InlineData(100)]
    [InlineData(40_000_000)]
    public void A_steady_run_soon_stops_waiting_and_needs_few_leashes(long rate)
    {
        var holder = new LeashHolder(0, long.MaxValue, 1, Second, null);
        var horizons = new HashSet<long>();
        long steps = 0;
        int waits = 0;
        for (int tick = 0; tick < 5000; tick++)
        {
            holder.Update(steps, tick * Second / 50, wantsCapture: false);
            horizons.Add(holder.Horizon);
            waits += steps + (rate / 50) > holder.Horizon ? 1 : 0;
            steps = Math.Min(steps + (rate / 50), holder.Horizon);
        }

        Assert.InRange(waits, 0, 4);
        Assert.InRange(horizons.Count, 100, 220);
        Assert.InRange(holder.Horizon - steps, 0, rate * 1.1);
    }

    [Fact]
    public void Costly_checkpoints_come_seldom_unless_their_period_was_given()
    {
        var chosen = new Cadence(null);
        var given = new Cadence(2 * Second);
        foreach (var cadence in new[] { chosen, given })
        {
            cadence.Taken(10 * Second, cost: Second);
            Assert.True(cadence.IsDueBy(13 * Second));
            cadence.Taken(20 * Second, cost: Second);
        }

        Assert.Equal((false, true, true), (chosen.IsDueBy(79 * Second), chosen.IsDueBy(80 * Second), given.IsDueBy(22 * Second)));
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(100, 30)]
    public void Checkpoints_in_memory_count_for_more_than_was_timed(int milliseconds, int seconds)
    {
        var cadence = Cadence.InMemory();
        cadence.Taken(-Second, TimeSpan.FromMilliseconds(milliseconds));
        cadence.Taken(TimeSpan.Zero, TimeSpan.FromMilliseconds(milliseconds));

        Assert.Equal((false, true), (cadence.IsDueBy((seconds - 1) * Second), cadence.IsDueBy(seconds * Second)));
    }
}
