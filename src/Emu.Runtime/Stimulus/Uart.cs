using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Runtime.Stimulus;

/// <summary>The far end of a serial line, as logic. A frame is a low start bit, eight bits from the lowest, and a high stop bit.</summary>
internal static class Uart
{
    private const int FrameBits = 10;
    private const int TimerWidth = 64;
    private const int PositionWidth = 4;
    private const long MostCycles = 1L << 40;

    public static Netlist Connect(Netlist netlist, UartSpec uart, UserFiles files)
    {
        string? problem = uart switch
        {
            { CyclesPerBit: < 1 or > MostCycles } => $"a bit cannot last {uart.CyclesPerBit} cycles",
            { StartCycle: < 0 or > MostCycles } => $"input cannot start at cycle {uart.StartCycle}",
            { GapCycles: < 0 or > MostCycles } => $"a gap cannot last {uart.GapCycles} cycles",
            { Transmit: null, Receive: null } => "it has no pin",
            { InputFile: not null, Receive: null } => "it has an input file, but no pin on which the design receives",
            _ => null,
        };
        if (problem is not null)
        {
            throw new RefusalException(StimulusDiagnostics.BadUart(problem));
        }

        var drivers = new InputDrivers(netlist);
        if (uart.Receive is not null)
        {
            int port = Names.Input(netlist, uart.Receive);
            RequireOneBit(uart.Receive, netlist.Inputs[port].Width);
            drivers.Drive(port, Send(drivers.Builder, uart, uart.InputFile is null ? [] : files.ReadBytes(uart.InputFile)));
        }

        if (uart.Transmit is not null)
        {
            var pin = Names.Signal(netlist, uart.Transmit);
            RequireOneBit(uart.Transmit, netlist[pin.Net].Width);
            drivers.Builder.Logic.Origin = pin.Origin;
            Listen(drivers.Builder, pin.Net, uart.CyclesPerBit * netlist.Timebase.StepsPerCycle);
        }

        return drivers.Build();
    }

    private static void RequireOneBit(string pin, int width)
    {
        if (width != 1)
        {
            throw new RefusalException(StimulusDiagnostics.BadUart($"'{pin}' has {width} bits"));
        }
    }

    /// <summary>Samples each bit in its middle. A frame starts on a falling edge, so a line that is low before reset says nothing.</summary>
    private static void Listen(NetlistBuilder builder, NetId line, long stepsPerBit)
    {
        var logic = builder.Logic;
        var period = builder.AddRegister("$uart.out.period", TimerWidth, stepsPerBit);
        var wasHigh = builder.AddRegister("$uart.out.was_high", 1);
        var bitsLeft = builder.AddRegister("$uart.out.bits_left", PositionWidth);
        var timer = builder.AddRegister("$uart.out.timer", TimerWidth);
        var data = builder.AddRegister("$uart.out.data", 8);

        var starts = logic.And(logic.Not(logic.Any(bitsLeft)), logic.And(wasHigh, logic.Not(line)));
        var left = logic.Mux(starts, logic.Constant(PositionWidth, FrameBits), bitsLeft);
        var wait = logic.Mux(starts, logic.Resize(logic.Slice(period, 1, TimerWidth - 1), TimerWidth), timer);
        var busy = logic.Any(left);
        var samples = logic.And(busy, logic.Not(logic.Any(wait)));
        var isGlitch = logic.And(logic.Equal(left, logic.Constant(PositionWidth, FrameBits)), line);
        var ends = logic.And(samples, logic.Equal(left, logic.Constant(PositionWidth, 1)));

        builder.SetNext(wasHigh, line);
        builder.SetNext(bitsLeft, logic.Mux(samples, logic.Mux(isGlitch, logic.Zero(PositionWidth), Decrement(logic, left)), left));
        builder.SetNext(timer, logic.Mux(busy, Decrement(logic, logic.Mux(samples, period, wait)), timer));
        builder.SetNext(data, logic.Mux(samples, logic.Concat(logic.Slice(data, 1, 7), line), data));
        builder.AddEffect(EffectKind.Print, logic.And(ends, line), [data], FormatPiece.Of(Conversion.Character, 0));
        builder.AddEffect(
            EffectKind.Warning,
            logic.And(ends, logic.Not(line)),
            [],
            FormatPiece.Of("the UART dropped a byte with no stop bit: check its cycles per bit"));
    }

    /// <summary>The line shows the low bit of a frame that shifts out. Each shift brings in a zero, so the stop bit is the last one.</summary>
    private static NetId Send(NetlistBuilder builder, UartSpec uart, byte[] bytes)
    {
        var logic = builder.Logic;
        int stepsPerCycle = builder.Timebase.StepsPerCycle;
        long start = Math.Max(1, builder.Timebase.StepsIn(uart.StartCycle ?? (2 * FrameBits * uart.CyclesPerBit)));
        int text = Tape.Add(builder, "$uart.in.text", 8, [.. bytes.Select(value => (ulong)value)]);
        var length = builder.AddRegister("$uart.in.length", Tape.AddressWidth, bytes.Length);
        var period = builder.AddRegister("$uart.in.period", TimerWidth, uart.CyclesPerBit * stepsPerCycle);
        var lastPeriod = builder.AddRegister("$uart.in.last_period", TimerWidth, (uart.CyclesPerBit + uart.GapCycles) * stepsPerCycle);
        var sent = builder.AddRegister("$uart.in.sent", Tape.AddressWidth);
        var timer = builder.AddRegister("$uart.in.timer", TimerWidth, start - 1);
        var frame = builder.AddRegister("$uart.in.frame", FrameBits, 1);

        var stopBit = logic.Constant(FrameBits, 1);
        var isDue = logic.Not(logic.Any(timer));
        var isBetween = logic.Equal(frame, stopBit);
        var loads = logic.And(logic.And(isDue, isBetween), logic.Less(sent, length));
        var shifts = logic.And(isDue, logic.Not(isBetween));
        var shifted = logic.Resize(logic.Slice(frame, 1, FrameBits - 1), FrameBits);
        var loaded = logic.Concat(logic.Bit(false), builder.Read(text, sent), logic.Bit(true));
        var nextPeriod = logic.Mux(logic.Equal(shifted, stopBit), lastPeriod, period);

        builder.SetNext(frame, logic.Mux(loads, loaded, logic.Mux(shifts, shifted, frame)));
        builder.SetNext(sent, logic.Add(sent, logic.Resize(loads, Tape.AddressWidth)));
        builder.SetNext(timer, logic.Mux(isDue, logic.Mux(logic.Or(loads, shifts), Decrement(logic, nextPeriod), timer), Decrement(logic, timer)));
        return logic.Slice(frame, 0, 1);
    }

    private static NetId Decrement(Logic logic, NetId value) => logic.Subtract(value, logic.Constant(logic.WidthOf(value), 1));
}
