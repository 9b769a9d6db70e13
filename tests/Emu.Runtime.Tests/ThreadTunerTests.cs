using Emu.Runtime.Partitions;

namespace Emu.Runtime.Tests;

public sealed class ThreadTunerTests
{
    [Theory]
    [InlineData(2, 1)]
    [InlineData(2, 2)]
    [InlineData(16, 1)]
    [InlineData(16, 4)]
    [InlineData(6, 6)]
    public void Nearly_all_the_time_goes_to_the_fastest_number_of_threads(int cores, int fastest)
    {
        var tuner = new ThreadTuner(cores);

        Assert.InRange(ShareOf(fastest, tuner), 0.95, 1);
    }

    [Fact]
    public void It_follows_a_change_in_the_machine()
    {
        var tuner = new ThreadTuner(2);
        ShareOf(1, tuner);

        Assert.InRange(ShareOf(2, tuner), 0.9, 1);
    }

    private static double ShareOf(int fastest, ThreadTuner tuner)
    {
        var (total, best) = (TimeSpan.Zero, TimeSpan.Zero);
        while (total < TimeSpan.FromSeconds(30))
        {
            total += tuner.Duration;
            best += tuner.Threads == fastest ? tuner.Duration : TimeSpan.Zero;
            tuner.Measured(100 - Math.Abs(tuner.Threads - fastest));
        }

        return best / total;
    }
}
