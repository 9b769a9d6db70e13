using Emu.Farm.Results;

namespace Emu.Farm.Tests;

public sealed class ProgressTests
{
    private static readonly TestResult Passed = new("a", 1, Verdict.Passed);

    private readonly ManualClock clock = new();

    /// <summary>Three parts of the work take the given time, and six are left.</summary>
    [Theory]
    [InlineData(10, "20 s")]
    [InlineData(44, "88 s")]
    [InlineData(45, "2 min")]
    [InlineData(2670, "89 min")]
    [InlineData(2700, "1.5 h")]
    public void The_time_left_follows_the_forecasts_at_the_pace_since_the_first_result(int seconds, string left)
    {
        var progress = new Progress(new Tally(), waiting: 3, work: 10, clock);
        clock.Seconds += 1000;
        progress.Add(Passed, forecast: 1);
        clock.Seconds += seconds;
        progress.Add(Passed, forecast: 3);

        Assert.Equal($"2 of 3 tests: 2 passed, 0 failed; about {left} left", progress.ToString());
    }

    [Fact]
    public void There_is_no_estimate_before_there_is_a_pace_or_after_the_last_test()
    {
        var progress = new Progress(Tally.Of([Passed]), waiting: 2, work: 2, clock);
        Assert.Equal((1, "1 of 3 tests: 1 passed, 0 failed"), (progress.Kept, progress.ToString()));

        progress.Add(Passed with { Verdict = Verdict.Failed }, forecast: 1);
        clock.Seconds += 5;
        Assert.Equal("2 of 3 tests: 1 passed, 1 failed", progress.ToString());

        progress.Add(Passed, forecast: 1);
        Assert.Equal((1, "3 of 3 tests: 2 passed, 1 failed"), (progress.Kept, progress.ToString()));
    }

    private sealed class ManualClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
