using Emu.Kernels.Preparation;
using Emu.Netlists;

namespace Emu.Kernels.Activity;

internal enum SinkKind
{
    Register,

    /// <summary>All writes to one memory.</summary>
    Memory,
    Effect,

    /// <summary>An output of the root that feeds an instance.</summary>
    InstanceInput,
}

/// <summary>One of the things that a step exists to do.</summary>
internal sealed record Sink(SinkKind Kind, int Index, ImmutableArray<NetId> Nets);

/// <summary>The sinks of a unit's step, leaving out those that can do nothing.</summary>
internal sealed class StepGraph
{
    public StepGraph(Netlist netlist, ImmutableArray<Instance> instances)
    {
        Netlist = netlist;
        int firstInstanceInput = instances.IsEmpty ? netlist.Outputs.Length : instances.Min(instance => instance.FirstInput);
        Sinks =
        [
            .. netlist.Registers.Index()
                .Where(pair => netlist[pair.Item.Next] is not { Kind: CellKind.Register } next || next.Index != pair.Index)
                .Select(pair => new Sink(SinkKind.Register, pair.Index, [pair.Item.Next])),
            .. netlist.Writes.Where(write => CanFire(write.Enable)).GroupBy(write => write.Memory)
                .Select(writes => new Sink(SinkKind.Memory, writes.Key, [.. writes.SelectMany(write => write.Nets)])),
            .. netlist.Effects.Index().Where(pair => CanFire(pair.Item.Enable))
                .Select(pair => new Sink(SinkKind.Effect, pair.Index, [.. pair.Item.Nets])),
            .. netlist.Outputs.Index().Skip(firstInstanceInput).Where(pair => netlist[pair.Item.Net].Kind != CellKind.Constant)
                .Select(pair => new Sink(SinkKind.InstanceInput, pair.Index, [pair.Item.Net])),
        ];
    }

    public Netlist Netlist { get; }

    public ImmutableArray<Sink> Sinks { get; }

    public bool CanFire(NetId enable) => Netlist[enable] is not { Kind: CellKind.Constant, Value.IsZero: true };

    /// <summary>
    /// The net behind any slices and inversions, and the bits of it that are read. Those cells are so cheap that
    /// every block repeats them, and then wakes only for its own bits.
    /// </summary>
    public (NetId Source, ulong Bits) SourceOf(NetId net)
    {
        ulong bits = Netlists.Bits.WordOnes(Netlist[net].Width);
        while (Netlist[net] is { Kind: CellKind.Slice or CellKind.Not } cell)
        {
            bits <<= cell.Index;
            net = cell.Inputs[0];
        }

        return (net, bits);
    }
}
