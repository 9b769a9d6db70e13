namespace Emu.EndToEnd.Tests;

public sealed class VerifyTests : IDisposable
{
    private readonly Counter design = new();

    public void Dispose() => design.Dispose();

    [Theory]
    [InlineData("2 partitions match", "--cut", "u_counter", "--jitter", "3")]
    [InlineData("the jit engine matches", "--engine", "jit")]
    public async Task A_run_that_matches_says_so_after_the_output(string verdict, params string[] flags)
    {
        var run = await design.Emu(["verify", "top.sv", .. flags]);

        Assert.Equal(new Ended(0, "count 0\ncount 1\ncount 2\ncount 3\n", $"verified: {verdict} the uncut interpreter in all 4 cycles\n"), run);
    }

    [Fact]
    public async Task A_design_that_fails_in_both_runs_still_fails()
    {
        var run = await design.Emu("verify", "top.sv", "+fatal=1");

        Assert.StartsWith("verified: ", run.Expect(1).Errors);
        Assert.Contains("gave up at 1", run.Errors);
    }
}
