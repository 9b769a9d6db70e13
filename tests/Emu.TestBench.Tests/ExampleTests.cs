using Emu.Testing;

namespace Emu.TestBench.Tests;

public sealed class ExampleTests
{
    [Fact]
    public void The_fifo_bench_checks_its_design_and_goes_back() => Assert.Equal(
        """
        cycle 5: count is 3, and slot 1 holds 22
        cycle 10005: the FIFO agreed with the queue
        cycle 5: popped 11
        cycle 6: popped 22
        cycle 7: popped 33

        """,
        Run("FifoBench"));

    /// <summary>
    /// In one row, the first of 128 requests takes 7 cycles and the others 3. In one bank, the others take 12. Across the
    /// banks, four overlap: the last starts at 7 + 30 * 12 + 3 and takes 12. The design counts one cycle more.
    /// </summary>
    [Fact]
    public void The_dram_model_gives_each_stride_its_time() => Assert.Equal(
        """
        stride 4: sum 2080 after 389 cycles
        stride 1024: sum 2080 after 383 cycles
        stride 4096: sum 2080 after 1532 cycles

        """,
        Run("DramModel"));

    private static string Run(string example) => Tool.Run(AppContext.BaseDirectory, "dotnet", $"{example}.dll").ReplaceLineEndings("\n");
}
