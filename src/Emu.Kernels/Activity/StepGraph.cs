using Emu.Kernels.Preparation;
using Emu.Kernels.Scheduling;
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

    /// <summary>Whether the assumptions hold. It is known before any state changes.</summary>
    Guard,
}

/// <summary>One of the things that a step exists to do.</summary>
internal sealed record Sink(SinkKind Kind, int Index, ImmutableArray<NetId> Nets);

/// <summary>The sinks of a unit's step, leaving out those that can do nothing.</summary>
internal sealed class StepGraph
{
    public StepGraph(Netlist netlist, ImmutableArray<Instance> instances, NetId? guard = null)
    {
        Netlist = netlist;
        Guard = guard;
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
            .. guard is NetId holds ? [new Sink(SinkKind.Guard, 0, [holds])] : Array.Empty<Sink>(),
        ];
    }

    public Netlist Netlist { get; }

    public NetId? Guard { get; }

    public ImmutableArray<Sink> Sinks { get; }

    public bool CanFire(NetId enable) => Netlist[enable] is not { Kind: CellKind.Constant, Value.IsZero: true };

    /// <summary>
    /// The net behind any trivial cells, and the bits of it that are read. Every block repeats those cells,
    /// and then wakes only for its own bits.
    /// </summary>
    public (NetId Source, ulong Bits) SourceOf(NetId net)
    {
        ulong bits = Netlists.Bits.WordOnes(Netlist[net].Width);
        while (Netlist[net] is var cell && CellCosts.IsTrivial(Netlist, cell))
        {
            bits = cell.Kind == CellKind.And ? bits & (ulong)Netlist[cell.Inputs[1]].Value : bits << cell.Index;
            net = cell.Inputs[0];
        }

        return (net, bits);
    }
}
