using System.Numerics;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Netlists.Building;

/// <summary>A netlist under construction. Ports, state and effects take the present origin of <see cref="Logic"/>.</summary>
internal sealed class NetlistBuilder(bool shareAcrossScopes = false)
{
    public Logic Logic { get; } = new(shareAcrossScopes);

    public List<Scope> Scopes { get; } = [new Scope("top", -1, "top")];

    public List<InputPort> Inputs { get; } = [];

    public List<NamedNet> Outputs { get; } = [];

    public List<Register> Registers { get; } = [];

    public List<Memory> Memories { get; } = [];

    public List<MemoryWrite> Writes { get; } = [];

    public List<Effect> Effects { get; } = [];

    public List<NamedNet> Signals { get; } = [];

    public Timebase Timebase { get; set; } = Timebase.Plain;

    /// <summary>A builder that holds all of a netlist, with every net under its own number, ready for additions.</summary>
    public static NetlistBuilder Extending(Netlist netlist)
    {
        var builder = Like(netlist);
        builder.Logic.Adopt(netlist.Cells);
        builder.Inputs.AddRange(netlist.Inputs);
        builder.Outputs.AddRange(netlist.Outputs);
        builder.Registers.AddRange(netlist.Registers);
        builder.Memories.AddRange(netlist.Memories);
        builder.Writes.AddRange(netlist.Writes);
        builder.Effects.AddRange(netlist.Effects);
        builder.Signals.AddRange(netlist.Signals);
        return builder;
    }

    /// <summary>An empty builder with the scopes and timebase of a netlist.</summary>
    public static NetlistBuilder Like(Netlist netlist, bool shareAcrossScopes = false)
    {
        var builder = new NetlistBuilder(shareAcrossScopes) { Timebase = netlist.Timebase };
        builder.Scopes.Clear();
        builder.Scopes.AddRange(netlist.Scopes);
        return builder;
    }

    public int AddScope(string name, int parent, string module)
    {
        Scopes.Add(new Scope(name, parent, module));
        return Scopes.Count - 1;
    }

    public NetId AddInput(string name, int width)
    {
        Inputs.Add(new InputPort(name, width, Logic.Origin));
        return Logic.Make(CellKind.Input, width, [], Inputs.Count - 1);
    }

    public void AddOutput(string name, NetId net) => Outputs.Add(new NamedNet(name, net, Logic.Origin));

    public void AddSignal(string name, NetId net) => Signals.Add(new NamedNet(name, net, Logic.Origin));

    /// <summary>Adds a register, which holds its value until <see cref="SetNext"/>, and returns that value.</summary>
    public NetId AddRegister(string name, int width, BigInteger initial = default)
    {
        var value = Logic.Make(CellKind.Register, width, [], Registers.Count);
        Registers.Add(new Register(name, width, value, initial, Logic.Origin));
        return value;
    }

    public void SetNext(NetId register, NetId next)
    {
        int index = Logic[register].Index;
        Registers[index] = Registers[index] with { Next = next };
    }

    public int AddMemory(string name, int width, long depth, long firstIndex = 0, MemoryImage? contents = null)
    {
        Memories.Add(new Memory(name, width, depth, firstIndex, contents ?? MemoryImage.Empty, Logic.Origin));
        return Memories.Count - 1;
    }

    public NetId Read(int memory, NetId address) => Logic.Make(CellKind.MemoryRead, Memories[memory].Width, [address], memory);

    public void AddWrite(int memory, NetId enable, NetId address, NetId data, NetId? mask = null) =>
        Writes.Add(new MemoryWrite(memory, enable, address, data, mask ?? Logic.Ones(Memories[memory].Width), Logic.Origin));

    public void AddEffect(EffectKind kind, NetId enable, ImmutableArray<NetId> arguments, params ImmutableArray<FormatPiece> format) =>
        Effects.Add(new Effect(kind, enable, arguments, format, Logic.Origin));

    public Netlist Build() => new()
    {
        Scopes = [.. Scopes],
        Cells = Logic.ToImmutable(),
        Inputs = [.. Inputs],
        Outputs = [.. Outputs],
        Registers = [.. Registers],
        Memories = [.. Memories],
        Writes = [.. Writes],
        Effects = [.. Effects],
        Signals = [.. Signals],
        Timebase = Timebase,
    };
}
