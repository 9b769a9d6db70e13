using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Fpga.Mapping;
using Emu.Fpga.Platforms;
using Emu.Fpga.Virtual;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;

namespace Emu.Fpga.Offloading;

/// <summary>Runs a plan on its platform. Tokens between devices never come to the host, which sets the horizon and gathers the events.</summary>
internal sealed class PlatformRun(PlatformPlan plan, EngineFactory engines, CancellationToken cancellation)
{
    private readonly ImmutableArray<ShellDesign> shells = [.. plan.Machines.Select((_, device) => plan.ShellOf(device))];

    /// <summary>After a run on virtual boards with a lane between them: the host cycles for a target cycle, as seen on that lane.</summary>
    public double? MeasuredHostCycles { get; private set; }

    /// <summary>Refuses what the file alone rules out.</summary>
    public static void Check(Platform platform, bool isVirtual)
    {
        if (platform.Board is null)
        {
            throw new RefusalException(PlatformDiagnostics.Lacks(platform, "board", "Emu makes and runs bitstreams only for the iCE40"));
        }

        if (!isVirtual && platform.Devices.FirstOrDefault(device => device.Port is null) is { } device)
        {
            throw new RefusalException(PlatformDiagnostics.Lacks(platform, $"port for {device.Name}", "add 'ports', or give --virtual"));
        }

        if (!isVirtual && !platform.Links.IsEmpty && !platform.HasSharedClock)
        {
            throw new RefusalException(PlatformDiagnostics.Lacks(
                platform, "shared clock", "boards on their own oscillators lose tokens; wire one clock to all, and name its pin in 'shared_clock'"));
        }
    }

    public RunResult OnBoards(RunOptions options) => Run(options, [.. plan.Platform.Devices.Select(device => device.Port!)], null);

    public RunResult OnVirtualBoards(RunOptions options)
    {
        var reports = plan.Build(shells, new ToolChain(engines.Cache, engines.Reporter), cancellation);
        var latencies = plan.Lanes
            .SelectMany(lane => lane.Hops.SelectMany(hop => Enumerable.Range(hop.FirstPin, lane.Pins + 1).Select(pin => (hop.Link, Pin: pin))))
            .ToDictionary(wire => Lane.PortOf(wire.Link, wire.Pin), wire => plan.Platform.Links[wire.Link].Latency);

        // A lane's credit is high once for each step of its receiver.
        string? credit = plan.Lanes.Select(lane => Lane.PortOf(lane.Hops[^1].Link, lane.Hops[^1].FirstPin + lane.Pins)).FirstOrDefault();
        using var boards = VirtualBoard.Start(
            [.. reports.Select(report => (report.Board, report.Bitstream))], wire => latencies[wire], credit, engines, cancellation);
        var result = Run(options, boards.Ports, boards.Running);
        MeasuredHostCycles = boards.SwitchOff() * plan.Design.Timebase.StepsPerCycle;
        return result;
    }

    private RunResult Run(RunOptions options, ImmutableArray<string> ports, Task? virtualBoards)
    {
        var board = plan.Platform.Board!;
        options = options with
        {
            Offloads = [.. plan.Platform.Devices.Select(device => new Offload(device.Name, board.Name) { HasStateAccess = false })],
        };
        var host = new ThreadHost(engines) { DeviceOf = partition => partition < ports.Length ? Open(partition) : null };
        return new Emulator(engines, host).Run(plan.Design, plan.Plan, options, cancellation);

        IDevice Open(int device)
        {
            string name = $"{board.Name}@{(virtualBoards is null ? ports[device] : Offload.VirtualPort)}";
            var port = Terminal.OpenPort(ports[device], board.Baud);
            try
            {
                var connection = Connection.Open(shells[device], name, port, virtualBoards, cancellation);
                return new BoardPartition(name, connection, new EventRelay(connection.Link, shells[device].Netlist, samplesInputs: false), [port]);
            }
            catch
            {
                port.Dispose();
                throw;
            }
        }
    }
}
