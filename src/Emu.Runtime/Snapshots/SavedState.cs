using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.State;
using Emu.Planning.Lookahead;
using Emu.Runtime.Waves;

namespace Emu.Runtime.Snapshots;

/// <summary>What a register or a memory is called in every cut of its design.</summary>
/// <param name="Instance">The path below the top, which is empty for the top itself.</param>
/// <param name="Name">Unique in the instance.</param>
internal readonly record struct StateName(string Instance, string Name) : IComparable<StateName>
{
    public int CompareTo(StateName other) =>
        string.CompareOrdinal(Instance, other.Instance) is not 0 and var order ? order : string.CompareOrdinal(Name, other.Name);

    public override string ToString() => Instance.Length == 0 ? Name : $"{Instance}.{Name}";
}

internal readonly record struct SavedRegister(StateName Name, int Width, BigInteger Value);

internal sealed record SavedMemory(StateName Name, int Width, long Depth, MemoryImage Contents);

/// <summary>Registers and memories by name, in any order: those of a whole design, or of some of its partitions.</summary>
internal sealed record SavedState(ImmutableArray<SavedRegister> Registers, ImmutableArray<SavedMemory> Memories)
{
    /// <summary>Whether a register is part of the design's state. Those of waves and lookahead follow from the others.</summary>
    public static bool Includes(Register register) => !WaveProbes.IsOwn(register) && !HelperRegisters.Contains(register);

    public static SavedState Join(IReadOnlyCollection<SavedState> parts) =>
        parts.Count == 1 ? parts.Single() : new([.. parts.SelectMany(part => part.Registers)], [.. parts.SelectMany(part => part.Memories)]);
}

/// <summary>Names the state of a netlist, and spells the path of each instance only once.</summary>
internal sealed class StateNames(Netlist netlist)
{
    private readonly string?[] paths = new string[netlist.Scopes.Length];

    public StateName Of(Register register) => new(InstanceOf(register.Origin), register.Name);

    public StateName Of(Memory memory) => new(InstanceOf(memory.Origin), memory.Name);

    public string InstanceOf(Origin origin) => paths[origin.Scope] ??= netlist.PathOf(origin.Scope);
}
