using Emu.Cli.Commands;
using Emu.Cli.Tests.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Testing;

namespace Emu.Cli.Tests.Commands;

public sealed class CutSettingsTests : InputTest
{
    private readonly RecordingReporter reporter = new();

    [Fact]
    public void Partitions_and_pins_reach_the_run()
    {
        Folder.Write("a.yaml", "partitions: 3\nnodes: 2\npin:\n  u_host: 0\n  g[0:3]: 2");

        var options = Options("a.yaml");

        Assert.Equal((3, 2), (options.Partitions, options.Nodes));
        Assert.Equal([new("u_host", 0), new("g[0:3]", 2)], options.Pins.ToArray());
        Assert.Equal([new("a+b", 1), new("c", 0)], Options("a.yaml", "--pin", "a+b=1,c=0").Pins.ToArray());
    }

    [Theory]
    [InlineData("cut: u_a", "--partitions 3", 0, 3)]
    [InlineData("cut: u_a", "--partitions 1", 0, 1)]
    [InlineData("partitions: 3\npin: u_a=1", "--cut u_b", 1, 1)]
    [InlineData("cycles: 1", "--cut u_b --partitions 1", 0, 1)]
    public void A_flag_overrides_the_other_way_of_cutting(string file, string flags, int paths, int partitions)
    {
        Folder.Write("a.yaml", file);

        var options = Options(["a.yaml", .. flags.Split(' ')]);

        Assert.Equal((paths, partitions), (options.Cut.Length, options.Partitions));
        Assert.Empty(reporter.Diagnostics);
    }

    [Theory]
    [InlineData("--cut u_a --partitions 2", "EMU0415")]
    [InlineData("--partitions 0", "a whole number from 1 to 1024")]
    [InlineData("--partitions 2 --pin u_a", "PATH=PARTITION")]
    [InlineData("--partitions 2 --pin u_a=-1", "PATH=PARTITION")]
    public void A_bad_choice_is_refused(string flags, string message) =>
        Assert.Contains(message, Assert.Single(Assert.Throws<RefusalException>(() => Options(flags.Split(' '))).Diagnostics).ToString());

    [Fact]
    public void A_pin_without_an_automatic_cut_says_so()
    {
        Options("--pin", "u_a=0");

        Assert.Equal("EMU0416", Assert.Single(reporter.Diagnostics).Id);
    }

    private RunOptions Options(params string[] arguments) => RunSettings.ToOptions(SettingsOf(arguments), reporter);
}
