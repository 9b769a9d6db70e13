using Emu.Runtime.Partitions;

namespace Emu.Runtime.Tests;

public sealed class CoreSharingTests
{
    [Fact]
    public void A_thread_that_moves_keeps_all_its_cores()
    {
        string before = AllowedCores();

        CoreSharing.Move();

        Assert.Equal(before, AllowedCores());
    }

    private static string AllowedCores() =>
        File.ReadLines("/proc/thread-self/status").Single(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal));
}
