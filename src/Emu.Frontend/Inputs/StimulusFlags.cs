namespace Emu.Frontend.Inputs;

/// <summary>The options that say what surrounds a design: its programs, its inputs, checkers and a wave recorder.</summary>
internal static class StimulusFlags
{
    public static Option Load { get; } =
        new("--load", "load", "[MEMORY=]FILE[@BASE]", ValueShape.Pairs, "Put an ELF, hex or .bin program in a memory (default: the largest)");

    public static Option ToHost { get; } =
        new("--tohost", "tohost", "ADDRESS|off", ValueShape.Text, "Where a RISC-V program stores its exit code (default: its symbol)");

    public static Option ToHostBus { get; } =
        new("--tohost-bus", "tohost_bus", "WRITE,ADDR,DATA", ValueShape.List, "Signals on which to watch for that store");

    public static Option Input { get; } =
        new("--input", "inputs", "NAME=VALUE", ValueShape.Pairs, "Hold a top input at a value; the others stay at 0");

    public static Option Replay { get; } = new("--replay", "replay", "FILE", ValueShape.Text, "Drive top inputs from a VCD");

    public static Option ReplayScope { get; } =
        new("--replay-scope", "replay_scope", "SCOPE", ValueShape.Text, "The VCD's scope that holds them");

    public static Option UartBit { get; } =
        new("--uart-bit", "uart_bit", "CYCLES", ValueShape.Number, "Cycles per bit of the serial console");

    public static Option UartTransmit { get; } =
        new("--uart-tx", "uart_tx", "SIGNAL", ValueShape.Text, "Where the design transmits; the bytes go to standard output");

    public static Option UartReceive { get; } = new("--uart-rx", "uart_rx", "INPUT", ValueShape.Text, "Where the design receives");

    public static Option UartInput { get; } = new("--uart-input", "uart_input", "FILE", ValueShape.Text, "The bytes that it receives");

    public static Option UartStart { get; } = new("--uart-start", "uart_start", "CYCLE", ValueShape.Number, "When the first of them starts");

    public static Option UartGap { get; } = new("--uart-gap", "uart_gap", "CYCLES", ValueShape.Number, "Idle time after each");

    public static Option CheckRvfi { get; } =
        new("--check-rvfi", "check_rvfi", "PATH", ValueShape.List, "Check each retirement of that core against an RV32IMC model");

    public static Option CheckHandshake { get; } =
        new("--check-handshake", "check_handshakes", "NAME=VALID,READY", ValueShape.Pairs, "Check a valid/ready interface, and count its transfers");

    public static Option Waves { get; } = new("--waves", "waves", "FILE", ValueShape.Text, "Record a waveform: .vcd or .fst");

    public static Option WavesScope { get; } =
        new("--waves-scope", "waves_scope", "PATH,PATH", ValueShape.List, "Only these instances or signals");

    public static Option WavesCycles { get; } =
        new("--waves-cycles", "waves_cycles", "FROM:TO", ValueShape.Text, "Only from cycle FROM until before TO; either may be left out");

    public static ImmutableArray<Option> Serial { get; } = [UartBit, UartTransmit, UartReceive, UartInput, UartStart, UartGap];

    public static ImmutableArray<Option> Driving { get; } = [Load, ToHost, ToHostBus, Input, Replay, ReplayScope, .. Serial, CheckRvfi, CheckHandshake];

    public static ImmutableArray<Option> Recording { get; } = [Waves, WavesScope, WavesCycles];

    public static ImmutableArray<Option> All { get; } = [.. Driving, .. Recording];
}
