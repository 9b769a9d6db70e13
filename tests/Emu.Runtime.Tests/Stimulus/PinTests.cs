using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Runtime.Stimulus;

namespace Emu.Runtime.Tests.Stimulus;

public sealed class PinTests : IDisposable
{
    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 0)]
    [InlineData(7, 30)]
    public void A_looped_back_uart_prints_its_input(int cyclesPerBit, int gap)
    {
        File.WriteAllBytes(rig.Folder["in"], [0, 0xff, (byte)'h', (byte)'i', 0x80]);
        var uart = new UartSpec(cyclesPerBit) { Transmit = "tx", Receive = "rx", InputFile = "in", GapCycles = gap };
        var (_, output, error) = rig.Run(rig.Apply(Pins(), new StimulusOptions { Uart = uart }), 1000);
        Assert.Equal(("\0\u00ffhi\u0080", ""), (output, error));
    }

    [Fact]
    public void The_line_carries_frames_lowest_bit_first()
    {
        rig.Folder.Write("in", "AA");
        var uart = new UartSpec(2) { Receive = "rx", InputFile = "in", StartCycle = 3, GapCycles = 1 };
        const string Frame = "00" + "1100000000001100" + "11";
        Assert.Equal($"111{Frame}1{Frame}1111", rig.Run(rig.Apply(Pins(shown: "rx"), new StimulusOptions { Uart = uart }), 48).Output);
    }

    [Fact]
    public void A_wrong_rate_is_told()
    {
        rig.Folder.Write("in", "\0");
        var slow = rig.Apply(Pins(), new StimulusOptions { Uart = new UartSpec(8) { Receive = "rx", InputFile = "in" } });
        var (_, output, error) = rig.Run(rig.Apply(slow, new StimulusOptions { Uart = new UartSpec(4) { Transmit = "tx" } }), 500);
        Assert.Empty(output);
        Assert.Contains("no stop bit", error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, "tx", null, 630)]
    [InlineData(4, null, null, 630)]
    [InlineData(4, null, "mode", 630)]
    [InlineData(4, "txd", null, 602)]
    [InlineData(4, null, "tx", 603)]
    public void A_wrong_uart_is_refused(int cyclesPerBit, string? transmit, string? receive, int code) =>
        Assert.Equal(code, rig.Refusal(Pins(), new StimulusOptions { Uart = new(cyclesPerBit) { Transmit = transmit, Receive = receive } }).Code);

    [Theory]
    [InlineData(5, "101")]
    [InlineData(-8, "1000")]
    public void A_constant_drives_its_input(int value, string shown)
    {
        var driven = rig.Apply(Pins(shown: "mode"), Constant("mode", value));
        Assert.Equal(shown + shown, rig.Run(driven, 2).Output);
        Assert.Equal("rx", Assert.Single(driven.Inputs).Name);
        Assert.Equal(Rig.Structure(rig.Apply(Pins(shown: "mode"), Constant("mode", 0))), Rig.Structure(driven));
    }

    [Theory]
    [InlineData("mode", 16, 604)]
    [InlineData("mode", -9, 604)]
    [InlineData("mod", 0, 602)]
    public void A_wrong_constant_is_refused(string name, int value, int code) => Assert.Equal(code, rig.Refusal(Pins(), Constant(name, value)).Code);

    [Fact]
    public void The_slowest_serial_line_does_not_start_at_once()
    {
        var builder = new NetlistBuilder { Timebase = Timebase.Of([new Clock("clk", 1 << 19), new Clock("fast", 2)])! };
        builder.AddOutput("echo", builder.AddInput("rx", 1));

        var design = rig.Apply(builder.Build(), new StimulusOptions { Uart = new UartSpec(1L << 40) { Receive = "rx" } });

        Assert.True(design.Registers.Single(register => register.Name == "$uart.in.timer").Initial > 1L << 62);
    }

    private static StimulusOptions Constant(string name, BigInteger value) =>
        new() { Constants = ImmutableDictionary<string, BigInteger>.Empty.Add(name, value) };

    private static Netlist Pins(string? shown = null)
    {
        var builder = new NetlistBuilder();
        var receive = builder.AddInput("rx", 1);
        var mode = builder.AddInput("mode", 4);
        builder.AddSignal("tx", receive);
        if (shown is not null)
        {
            builder.AddEffect(EffectKind.Print, builder.Logic.Bit(true), [shown == "rx" ? receive : mode], FormatPiece.Of(Conversion.Binary, 0));
        }

        return builder.Build();
    }
}
