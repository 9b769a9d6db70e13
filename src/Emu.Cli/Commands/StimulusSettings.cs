using System.Numerics;
using System.Text.RegularExpressions;
using Emu.Cli.Reports;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Stimulus;
using Emu.Runtime.Waves;

namespace Emu.Cli.Commands;

/// <summary>Checks the settings of programs, inputs and waves, before any slow work starts.</summary>
internal static partial class StimulusSettings
{
    /// <summary>Null when nothing drives the design.</summary>
    public static StimulusOptions? ToStimulus(Settings settings)
    {
        if (StimulusFlags.Driving.All(option => settings.Last(option) is null))
        {
            return null;
        }

        FlagRules.Require(settings, StimulusFlags.Replay, neededBy: [StimulusFlags.ReplayScope]);
        return new StimulusOptions
        {
            WorkingDirectory = settings.WorkingDirectory,
            Programs = [.. settings.FlagsOrFile(StimulusFlags.Load).Select(ToProgram)],
            ToHost = ToToHost(settings),
            Uart = ToUart(settings),
            Checkers = CheckerSettings.ToCheckers(settings),
            Constants = DesignSettings.ByName(settings, StimulusFlags.Input).ToImmutableDictionary(input => input.AsPair().Name, ToValue),
            Replay = settings.Last(StimulusFlags.Replay) is { } replay
                ? new ReplaySpec(replay.AsPath(), settings.Last(StimulusFlags.ReplayScope)?.Value)
                : null,
        };
    }

    /// <summary>Null when no waves are wanted.</summary>
    public static WaveOptions? ToWaves(Settings settings)
    {
        FlagRules.Require(settings, StimulusFlags.Waves, neededBy: StimulusFlags.Recording);
        if (settings.Last(StimulusFlags.Waves) is not { } file)
        {
            return null;
        }

        var waves = new WaveOptions(OutputFile.Check(file.Name, file.AsPath(), OutputFile.InputsOf(settings), settings.WorkingDirectory))
        {
            Scopes = [.. settings.FlagsOrFile(StimulusFlags.WavesScope).SelectMany(scope => scope.AsList())],
        };
        if (settings.Last(StimulusFlags.WavesCycles) is { } window)
        {
            string[] ends = window.Value.Split(':') is [_, _] both ? both : throw window.Refuse("FROM:TO, as in 1000:2000 or 1000:");
            long?[] cycles = [.. ends.Select(end => end.Length == 0 ? (long?)null : (window with { Value = end }).AsNumber(0))];
            waves = waves with { FromCycle = cycles[0] ?? 0, ToCycle = cycles[1] };
        }

        WaveRecorder.Check(waves);
        return waves;
    }

    public static ProgramSpec ToProgram(Setting load)
    {
        // The name of a file may itself hold '=' or '@'.
        if (File.Exists(load.Context.FullPath(load.AsPath())))
        {
            return new ProgramSpec(load.AsPath());
        }

        var (memory, file) = load.AsPair() is (var name, { } value) ? (name, value) : (null, load.Value);
        int at = file.LastIndexOf('@');
        ulong? address = at < 0 ? null : Setting.ParseNumber(file[(at + 1)..]);
        return new ProgramSpec((load with { Value = address is null ? file : file[..at] }).AsPath(), memory, address);
    }

    private static ToHostSpec ToToHost(Settings settings)
    {
        var spec = settings.Last(StimulusFlags.ToHost) switch
        {
            null => new ToHostSpec(),
            { Value: "off" } => new ToHostSpec { Enabled = false },
            { Value: var text } when Setting.ParseNumber(text) is { } address => new ToHostSpec { Address = address },
            var other => throw other.Refuse("an address such as 0x80001000, or off"),
        };
        var bus = settings.FlagsOrFile(StimulusFlags.ToHostBus).ToList();
        return bus.SelectMany(signals => signals.AsList()).ToList() switch
        {
            [] => spec,
            [var write, var address, var data] => spec with { Bus = new BusSpec(write, address, data) },
            _ => throw bus[^1].Refuse("three signals: the write enable, the address and the data"),
        };
    }

    private static UartSpec? ToUart(Settings settings)
    {
        FlagRules.Require(settings, StimulusFlags.UartReceive, neededBy: [StimulusFlags.UartInput, StimulusFlags.UartStart, StimulusFlags.UartGap]);
        if ((settings.Last(StimulusFlags.UartTransmit) ?? settings.Last(StimulusFlags.UartReceive)) is not { } pin)
        {
            FlagRules.Require(settings, StimulusFlags.UartTransmit, neededBy: [StimulusFlags.UartBit]);
            return null;
        }

        var bit = settings.Last(StimulusFlags.UartBit) ?? throw new RefusalException(CommandDiagnostics.NeedsFlag(pin, StimulusFlags.UartBit));
        return new UartSpec(bit.AsNumber(1))
        {
            Transmit = settings.Last(StimulusFlags.UartTransmit)?.Value,
            Receive = settings.Last(StimulusFlags.UartReceive)?.Value,
            InputFile = settings.Last(StimulusFlags.UartInput)?.AsPath(),
            StartCycle = settings.Last(StimulusFlags.UartStart)?.AsNumber(0),
            GapCycles = settings.Last(StimulusFlags.UartGap)?.AsNumber(0) ?? 0,
        };
    }

    /// <summary>A number of any width, as C or Verilog writes it.</summary>
    private static BigInteger ToValue(Setting input)
    {
        var number = Number().Match((input.AsPair().Value ?? "").Replace("_", "", StringComparison.Ordinal).ToLowerInvariant());
        int radix = number.Groups["radix"].Value switch
        {
            "b" => 2,
            "o" => 8,
            "h" or "x" => 16,
            _ => 10,
        };
        int[] digits = [.. number.Groups["digits"].Value.Select(digit => "0123456789abcdef".IndexOf(digit, StringComparison.Ordinal))];
        var value = digits.Aggregate(BigInteger.Zero, (sum, digit) => (sum * radix) + digit);
        bool overflows = Setting.ParseNumber(number.Groups["width"].Value) < (ulong)value.GetBitLength();
        return !number.Success || digits.Any(digit => digit >= radix) || overflows
            ? throw input.Refuse("NAME=VALUE, with a number such as 5, -1, 0xff, 0b101 or 8'hff")
            : number.Groups["minus"].Success ? -value : value;
    }

    [GeneratedRegex(@"^(?<minus>-)?(0(?<radix>[box])|(?<width>[0-9]*)'(?<radix>[bodh]))?(?<digits>[0-9a-f]+)\z")]
    private static partial Regex Number();
}
