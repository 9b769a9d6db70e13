using System.Globalization;
using System.Numerics;
using Emu.Cli.Commands;
using Emu.Cli.Tests.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Stimulus;

namespace Emu.Cli.Tests.Commands;

public sealed class StimulusSettingsTests : InputTest
{
    [Fact]
    public void A_plain_run_has_no_stimulus_and_no_waves()
    {
        Assert.Null(StimulusSettings.ToStimulus(SettingsOf("top.sv")));
        Assert.Null(StimulusSettings.ToWaves(SettingsOf("top.sv")));
    }

    [Theory]
    [InlineData("a.elf", "a.elf", null, null)]
    [InlineData("g[*].u_ram.mem=sw/a.hex@0x8000_0000", "sw/a.hex", "g[*].u_ram.mem", 0x8000_0000UL)]
    [InlineData("lo,hi=me@home/a.bin", "me@home/a.bin", "lo,hi", null)]
    [InlineData("odd=name@1", "odd=name@1", null, null)]
    public void A_program_names_its_memory_and_base(string text, string file, string? memory, ulong? address)
    {
        Touch("odd=name@1");

        Assert.Equal(new ProgramSpec(file, memory, address), Assert.Single(Stimulus("--load", text).Programs));
    }

    [Fact]
    public void A_design_file_gives_paths_from_its_own_folder()
    {
        Folder.Write("sim/a.yaml", """
            load: { u_ram.mem: ../sw/a.elf@16 }
            tohost: 0x1000
            tohost_bus: [we, addr, data]
            replay: pins.vcd
            replay_scope: tb.dut
            uart_bit: 8
            uart_tx: tx
            uart_rx: rx
            uart_input: typed.txt
            uart_gap: 3
            waves: out.fst
            waves_scope: [u_a, u_b]
            waves_cycles: "10:"
            """);

        var stimulus = Stimulus("sim/a.yaml", "--uart-start", "5");
        var waves = StimulusSettings.ToWaves(SettingsOf("sim/a.yaml"))!;

        Assert.Equal(new ProgramSpec("sw/a.elf", "u_ram.mem", 16), Assert.Single(stimulus.Programs));
        Assert.Equal(new ToHostSpec { Address = 0x1000, Bus = new BusSpec("we", "addr", "data") }, stimulus.ToHost);
        Assert.Equal(new ReplaySpec("sim/pins.vcd", "tb.dut"), stimulus.Replay);
        Assert.Equal(new UartSpec(8) { Transmit = "tx", Receive = "rx", InputFile = "sim/typed.txt", StartCycle = 5, GapCycles = 3 }, stimulus.Uart);
        Assert.Equal((Folder["sim/out.fst"], 10, null), (waves.File, waves.FromCycle, waves.ToCycle));
        Assert.Equal<string>(["u_a", "u_b"], waves.Scopes);
    }

    [Theory]
    [InlineData("010", "10")]
    [InlineData("-1", "-1")]
    [InlineData("0b101", "5")]
    [InlineData("8'hFF", "255")]
    [InlineData("'o17", "15")]
    [InlineData("0x1_0000_0000_0000_0000", "18446744073709551616")]
    public void An_input_takes_a_number_of_any_width(string text, string value) =>
        Assert.Equal(BigInteger.Parse(value, CultureInfo.InvariantCulture), Stimulus("--input", $"pin={text}").Constants["pin"]);

    [Theory]
    [InlineData("EMU0102", "--input", "pin")]
    [InlineData("EMU0102", "--input", "pin=ff")]
    [InlineData("EMU0102", "--input", "pin=4'hff")]
    [InlineData("EMU0102", "--tohost", "here")]
    [InlineData("EMU0102", "--tohost-bus", "we,addr")]
    [InlineData("EMU0102", "--waves", "a.vcd", "--waves-cycles", "10")]
    [InlineData("EMU0151", "--waves", "none/a.vcd")]
    [InlineData("EMU0152", "--waves", "pins.vcd", "--replay", "pins.vcd")]
    [InlineData("EMU0157", "--uart-tx", "tx")]
    [InlineData("EMU0157", "--uart-bit", "8")]
    [InlineData("EMU0157", "--waves-scope", "u_a")]
    public void A_mistake_is_refused(string code, params string[] arguments)
    {
        Touch("pins.vcd");
        var settings = SettingsOf(arguments);

        var refusal = Assert.Throws<RefusalException>(() => (StimulusSettings.ToStimulus(settings), StimulusSettings.ToWaves(settings)));

        Assert.Equal(code, refusal.Diagnostics[0].Id);
    }

    private StimulusOptions Stimulus(params string[] arguments) => StimulusSettings.ToStimulus(SettingsOf(arguments))!;
}
