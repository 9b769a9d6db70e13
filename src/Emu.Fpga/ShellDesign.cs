using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Emu.Fpga.Link;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Fpga.Verilog;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;
using Emu.Planning;

namespace Emu.Fpga;

/// <summary>One partition as hardware: its Verilog, and all that the host must know to talk to it.</summary>
internal sealed class ShellDesign
{
    public const string Top = "emu_top";

    /// <summary>For a channel that has not been sized. It is the least that passes a token in every cycle.</summary>
    private const int DefaultDepth = 2;

    /// <summary>More than any FPGA has on its chip.</summary>
    private const long MostMemoryBits = 1L << 30;

    private readonly string ssm;
    private readonly string wrapper;

    /// <param name="netlist">The partition.</param>
    /// <param name="depths">For each input, the tokens that its FIFO holds.</param>
    /// <param name="needs">For each output, the inputs on which it depends within a step.</param>
    /// <param name="hasStateAccess">Whether the host can read and load the state. If so, the Verilog holds no initial values.</param>
    /// <param name="machine">The partition refined, which allows no state access.</param>
    /// <param name="wiring">On a platform, the lanes to other devices.</param>
    public ShellDesign(
        Netlist netlist,
        ImmutableArray<int> depths,
        ImmutableArray<ImmutableArray<int>> needs,
        bool hasStateAccess,
        Machine? machine = null,
        DeviceWiring? wiring = null)
    {
        if (netlist.Memories.Sum(BitsOf) > MostMemoryBits)
        {
            var largest = netlist.Memories.MaxBy(BitsOf)!;
            string path = netlist.PathOf(largest.Origin.Scope, largest.Name);
            throw new RefusalException(ShellDiagnostics.VastMemory(path, largest, fitsAlone: BitsOf(largest) <= MostMemoryBits));
        }

        if (netlist.Inputs.Length > LinkFormat.MostInputs || netlist.Inputs.Any(input => input.Width > LinkFormat.WidestInput))
        {
            throw new RefusalException(ShellDiagnostics.TooManyInputs(LinkFormat.MostInputs, LinkFormat.WidestInput));
        }

        Netlist = netlist;
        Depths = depths;
        Needs = needs;
        Events = new EventBits(netlist);
        Machine = machine ?? new Machine(netlist, 0, null, []);
        Wiring = wiring ?? DeviceWiring.None(netlist.Inputs.Length, netlist.Outputs.Length);
        Inlets = [.. Enumerable.Range(0, netlist.Inputs.Length).Where(port => Wiring.Inputs[port] is null)];
        Outlets = [.. Enumerable.Range(0, netlist.Outputs.Length).Where(port => Wiring.Outputs[port] is null)];
        Records = new RecordNumbers(Outlets.Length, netlist.Effects.Length);
        State = hasStateAccess ? new StateLayout(netlist) : null;
        ssm = SsmModule.Write(Machine.Netlist, Events, State);
        wrapper = WrapperModule.Write(this);
        var lanes = new Code();
        LaneCode.Write(lanes, Wiring);
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(Code.WithoutComments(ssm + wrapper + lanes)));
        Identity = BinaryPrimitives.ReadUInt64LittleEndian(hash);
    }

    public Netlist Netlist { get; }

    public Machine Machine { get; }

    public DeviceWiring Wiring { get; }

    /// <summary>The inputs that the host sends. The link numbers them in this order.</summary>
    public ImmutableArray<int> Inlets { get; }

    /// <summary>The outputs that go to the host.</summary>
    public ImmutableArray<int> Outlets { get; }

    public ImmutableArray<int> Depths { get; }

    public ImmutableArray<ImmutableArray<int>> Needs { get; }

    public EventBits Events { get; }

    public RecordNumbers Records { get; }

    /// <summary>Null without state access.</summary>
    public StateLayout? State { get; }

    /// <summary>What the board names in the handshake: a hash of the logic, the ports and the depths.</summary>
    public ulong Identity { get; }

    /// <summary>The partition with this number in a plan. A channel's FIFO is at its receiver.</summary>
    public static ShellDesign Of(
        Netlist netlist, ImmutableArray<Channel> channels, int partition, bool hasStateAccess, Machine? machine = null, DeviceWiring? wiring = null)
    {
        var incoming = Enumerable.Range(0, channels.Length).Where(channel => channels[channel].Destination == partition).ToList();
        var outgoing = channels.Where(channel => channel.Source == partition);
        return new ShellDesign(
            netlist,
            [.. incoming.Select(channel => channels[channel].Preloaded.Length + (channels[channel].Depth ?? DefaultDepth))],
            [.. outgoing.Select(channel => channel.Needs.Select(need => incoming.IndexOf(need)).ToImmutableArray())],
            hasStateAccess,
            machine,
            wiring);
    }

    /// <summary>All that synthesis needs, for a UART that takes this many clock cycles for a bit.</summary>
    public ImmutableArray<VerilogFile> Files(int clocksPerBit)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(clocksPerBit, 2);
        string top = TopModule.Write(this, clocksPerBit);
        return [new($"{Top}.v", top), new("emu_wrapper.v", wrapper), new("emu_ssm.v", ssm), .. VerilogFile.Shell];
    }

    private static double BitsOf(Memory memory) => (double)memory.Width * memory.Depth;
}
