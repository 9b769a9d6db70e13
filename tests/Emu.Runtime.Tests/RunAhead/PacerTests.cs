using Emu.Runtime.RunAhead;

namespace Emu.Runtime.Tests.RunAhead;

public sealed class PacerTests
{
    private const double LockstepRate = 15_000;

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.7)]
    [InlineData(3)]
    [InlineData(500)]
    public void A_run_gets_nearly_the_faster_of_the_two_rates(double gain) =>
        Assert.InRange(RateOf(new Pacer(1), _ => gain, seconds: 3) / LockstepRate / Math.Max(1, gain), 0.95, 1);

    [Fact]
    public void It_follows_a_design_that_falls_quiet_and_one_that_wakes_up()
    {
        Assert.InRange(RateOf(new Pacer(1), second => second < 20 ? 0.5 : 100, seconds: 60) / LockstepRate, 60, 67);
        Assert.InRange(RateOf(new Pacer(1), second => second < 1 ? 2 : 0.1, seconds: 10) / LockstepRate, 1.05, 1.1);
    }

    [Fact]
    public void A_pause_at_the_start_of_a_sprint_does_not_decide_its_trial() =>
        Assert.InRange(RateOf(new Pacer(1), second => second < 0.05 ? 0 : 100, seconds: 0.25) / LockstepRate, 70, 80);

    private static double RateOf(Pacer pacer, Func<double, double> gainAt, double seconds)
    {
        const double Tick = 0.001;
        var (steps, now) = (0.0, 0.0);
        for (long? rest = 40; now < seconds; rest = pacer.Review((long)steps, TimeSpan.FromSeconds(now)))
        {
            if (rest is long lockstep)
            {
                pacer.Begin(isSprint: false, (long)steps, TimeSpan.FromSeconds(now));
                (steps, now) = (steps + lockstep, now + (lockstep / LockstepRate));
                pacer.Begin(isSprint: true, (long)steps, TimeSpan.FromSeconds(now));
            }

            (steps, now) = (steps + (Tick * gainAt(now) * LockstepRate), now + Tick);
        }

        return steps / now;
    }
}
