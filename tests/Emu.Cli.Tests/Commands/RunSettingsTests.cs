using Emu.Cli.Commands;
using Emu.Cli.Tests.Inputs;
using Emu.Kernels;
using Emu.Runtime;
using Emu.Testing;

namespace Emu.Cli.Tests.Commands;

public sealed class RunSettingsTests : InputTest
{
    private readonly RecordingReporter reporter = new();

    [Fact]
    public void Keys_and_flags_reach_the_run()
    {
        Folder.Write("a.yaml", "cut:\n  - g[0].u_a\n  - u_b, u_c\nnodes: 2\ncycles: 10\nengine: jit\nfifo_depth: 3");

        var options = Options("a.yaml", "--cycles", "1_000", "--jitter", "7");

        Assert.Equal<string>(["g[0].u_a", "u_b", "u_c"], options.Cut);
        Assert.Equal((2, 1000L, EngineKind.Jit), (options.Nodes, options.Cycles, options.Engine));
        Assert.Equal(new HostTiming { JitterSeed = 7, FifoDepth = 3, RunAhead = true }, options.Timing);
        Assert.False(Options("a.yaml", "--run-ahead", "off").Timing.RunAhead);
    }

    [Fact]
    public void Lookahead_is_on_unless_it_is_turned_off()
    {
        Folder.Write("a.yaml", "cut: u_a\nlookahead: off");

        Assert.True(Options("--cut", "u_a").Lookahead);
        Assert.False(Options("a.yaml").Lookahead);
        Assert.True(Options("a.yaml", "--lookahead", "on").Lookahead);
    }

    [Theory]
    [InlineData("0", 0)]
    [InlineData("500ns", 0.5)]
    [InlineData("50us", 50)]
    [InlineData("1.5 ms", 1500)]
    [InlineData("2s", 2e6)]
    public void A_delay_has_a_unit(string text, double microseconds) =>
        Assert.Equal(microseconds, Options("--link-delay", text).Timing.LinkDelay.TotalMicroseconds);

    [Fact]
    public void An_empty_cut_undoes_that_of_the_file()
    {
        Folder.Write("a.yaml", "cut: u_a\nnodes: 2");

        var options = Options("a.yaml", "--cut", "");

        Assert.Equal((0, 0), (options.Cut.Length, options.Nodes));
        Assert.Empty(reporter.Diagnostics);
    }

    [Fact]
    public void A_flag_that_needs_a_cut_says_so()
    {
        Options("--nodes", "2");

        Assert.StartsWith("notice EMU0153: --nodes has no effect", Assert.Single(reporter.Diagnostics).ToString());
    }

    private RunOptions Options(params string[] arguments) => RunSettings.ToOptions(SettingsOf(arguments), reporter);
}
