using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Checkers;
using Emu.Runtime.Stimulus.Programs;

namespace Emu.Runtime.Stimulus;

/// <summary>
/// Builds a design's surroundings into its netlist, so that they act the same at any cut and on any engine.
/// Whatever may differ between two runs lies in first values and memory contents, which no kernel depends on.
/// </summary>
internal static class Stimuli
{
    /// <summary>The parts that play a file over time, each as the start of the names of its registers and its tape.</summary>
    public static ImmutableArray<string> Players { get; } = ["$uart.in.", "$replay."];

    /// <summary>With default options, returns the netlist itself.</summary>
    /// <exception cref="RefusalException">A file or a name is wrong.</exception>
    public static Netlist Apply(Netlist netlist, StimulusOptions options, IReporter reporter)
    {
        var files = new UserFiles(options.WorkingDirectory);
        (netlist, var programs) = ProgramLoader.Load(netlist, options.Programs, files, reporter);
        netlist = ToHost.Watch(netlist, options.ToHost, programs, reporter);
        netlist = HoldConstants(netlist, options.Constants);
        if (options.Uart is not null)
        {
            netlist = Uart.Connect(netlist, options.Uart, files);
        }

        netlist = options.Replay is null ? netlist : Replay.Drive(netlist, options.Replay, files, reporter);
        return Checking.Add(netlist, options.Checkers);
    }

    private static Netlist HoldConstants(Netlist netlist, ImmutableDictionary<string, BigInteger> constants)
    {
        if (constants.IsEmpty)
        {
            return netlist;
        }

        var drivers = new InputDrivers(netlist);
        foreach (var (name, value) in constants.OrderBy(constant => constant.Key, StringComparer.Ordinal))
        {
            int port = Names.Input(netlist, name);
            int width = netlist.Inputs[port].Width;
            if (!Bits.CanHold(width, value))
            {
                throw new RefusalException(StimulusDiagnostics.ValueTooWide(name, width, value));
            }

            drivers.Drive(port, drivers.Builder.AddRegister($"$input.{name}", width, Bits.Truncate(value, width)));
        }

        return drivers.Build();
    }
}
