using Emu.Fpga.Offloading;
using Emu.Fpga.Platforms;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.Fpga.Tests.Platforms;

public sealed class PlatformFileTests
{
    [Theory]
    [InlineData("ice40-quad", 4, 7680, 32, 1)]
    [InlineData("ecp5-quad", 4, 83640, 48, 1)]
    [InlineData("vu9p-16", 16, 1182240, 100, 10)]
    public void The_shipped_platforms_are_read(string name, int devices, long luts, int pins, int latency)
    {
        var platform = Edited(name, "", "");

        Assert.Equal((name, devices, luts), (platform.Name, platform.Devices.Length, platform.Devices[^1].Capacity.Luts));
        Assert.All(platform.Links, link => Assert.Equal((pins, latency), (link.Pins, link.Latency)));
        Assert.DoesNotContain(null, platform.RoutesFrom(0));
    }

    [Theory]
    [InlineData("EMU1601", "the nearest is 'luts'", "luts", "lut")]
    [InlineData("EMU1602", "has no 'mhz'", ", mhz: 12", "")]
    [InlineData("EMU1603", "version cannot be '2'", "version: 1", "version: 2\nfuture: 1")]
    [InlineData("EMU1603", "ice40-quad.yaml:4", "family: ice40", "family: stratix")]
    [InlineData("EMU1603", "only with the family ice40", "family: ice40", "family: ecp5")]
    [InlineData("EMU1603", "one word", "name: fpga", "name: ../fpga")]
    [InlineData("EMU1603", "one word", "B16", "\"B16\\nset_io x A1\"")]
    [InlineData("EMU1603", "from 1 to 64", "count: 4", "count: 4000000000")]
    [InlineData("EMU1603", "as something does J3", "B16", "J3")]
    [InlineData("EMU1603", "as something does B16", "fpga1.east", "fpga0.east")]
    [InlineData("EMU1603", "two different devices", "fpga1.west", "fpga0.west")]
    [InlineData("EMU1603", "DEVICE.CONNECTOR", "fpga1.west", "fpga1")]
    [InlineData("EMU1603", "a list of pins", "connectors:", "connectors:\n  north: []")]
    [InlineData("EMU1603", "at most one for each", "count: 4", "count: 1, ports: [/dev/a, /dev/b]")]
    [InlineData("EMU1603", "either 'pins' or", "fpga1.west]", "fpga1.west]\n    pins: 4\n    bandwidth: 48Mbps")]
    [InlineData("EMU1603", "as something does B16", "board: hx8k", "board: hx8k\nshared_clock: b16")]
    [InlineData("EMU1603", "80ns", "1ms", "1")]
    public void A_mistake_is_refused_with_its_remedy(string code, string text, string from, string to)
    {
        var diagnostic = Assert.Single(Assert.Throws<RefusalException>(() => Edited("ice40-quad", from, to)).Diagnostics);

        Assert.Equal(code, diagnostic.Id);
        Assert.Contains(text, diagnostic.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Real_boards_run_only_on_a_shared_clock()
    {
        const string Ports = "mhz: 12, ports: [/dev/a, /dev/b, /dev/c, /dev/d] }";
        var shared = Edited("ice40-quad", "mhz: 12 }", $"{Ports}\nshared_clock: R9");

        PlatformRun.Check(shared, isVirtual: false);
        var refusal = Assert.Throws<RefusalException>(() => PlatformRun.Check(Edited("ice40-quad", "mhz: 12 }", Ports), isVirtual: false));

        Assert.Equal("R9", shared.Board!.ClockPin);
        Assert.Contains("shared_clock", refusal.Diagnostics[0].ToString(), StringComparison.Ordinal);
    }

    private static Platform Edited(string name, string from, string to)
    {
        string text = File.ReadAllText(Repository.PathOf($"configs/platforms/{name}.yaml"));
        return PlatformFile.Parse($"{name}.yaml", from.Length == 0 ? text : text.Replace(from, to, StringComparison.Ordinal), new InputContext("/", _ => null));
    }
}
