using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Fpga.Verilog;
using Emu.Netlists;
using Emu.Planning;

namespace Emu.Fpga.Mapping;

/// <summary>A design on a platform, all the way to the pins.</summary>
/// <param name="Platform">The devices and pins that it uses.</param>
/// <param name="Design">What was cut.</param>
/// <param name="Plan">A partition for each device, in order, and then one in software if it has any. Its channels have depths.</param>
/// <param name="Machines">For each device.</param>
/// <param name="Lanes">For the channels between devices.</param>
internal sealed record PlatformPlan(Platform Platform, Netlist Design, Plan Plan, ImmutableArray<Machine> Machines, ImmutableArray<Lane> Lanes)
{
    /// <summary>For a platform with no board, whose top is a starting point.</summary>
    private const int ClocksPerBit = 16;

    public required Refining Refining { get; init; }

    /// <summary>For each partition, the instances at the roots of its blocks.</summary>
    public required ILookup<int, int> Instances { get; init; }

    /// <summary>For each device, the estimate, with the shell.</summary>
    public required ImmutableArray<Footprint> Used { get; init; }

    /// <summary>Predicted, for a step in which nothing is printed.</summary>
    public required double StepCycles { get; init; }

    /// <summary>The channels in the loop that sets the rate.</summary>
    public required ImmutableArray<int> Critical { get; init; }

    /// <summary>For a cycle of the design's first clock.</summary>
    public double HostCycles => StepCycles * Design.Timebase.StepsPerCycle;

    public double CyclesPerSecond => Platform.Megahertz * 1e6 / HostCycles;

    public double Fullest => Platform.Devices.Select((_, device) => UtilisationOf(device)).Max();

    public double UtilisationOf(int device) => Used[device].ShareOf(Platform.Devices[device].Capacity);

    public ShellDesign ShellOf(int device) => ShellDesign.Of(
        Plan.Partitions[device].Netlist,
        Plan.Channels,
        device,
        hasStateAccess: false,
        Machines[device],
        DeviceWiring.Of(Platform, Plan.Channels, Lanes, device));

    public Board? BoardOf(ShellDesign shell) => Platform.Board is { } board ? board with { Wires = shell.Wiring.Wires } : null;

    public ImmutableArray<VerilogFile> FilesOf(ShellDesign shell) => shell.Files(Platform.Board?.ClocksPerBit ?? ClocksPerBit);

    /// <summary>Builds the bitstreams side by side. The platform must have a board.</summary>
    public ImmutableArray<BuildReport> Build(ImmutableArray<ShellDesign> shells, ToolChain tools, CancellationToken cancellation) => Chores.Map(
        [.. shells.Index()],
        shell => BuildReport.Of(Platform.Devices[shell.Index].Name, shell.Item.Netlist, FilesOf(shell.Item), BoardOf(shell.Item)!, tools, cancellation));
}
