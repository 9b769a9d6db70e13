using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>One piece of a step in lanes.</summary>
/// <param name="Guard">It is skipped if no lane meets this.</param>
/// <param name="Reads">The nets that it needs, but for its guard.</param>
internal abstract record LaneItem(Guard? Guard, IEnumerable<NetId> Reads);

/// <summary>Computes a cell, or copies a register or an input into a variable.</summary>
internal sealed record CellItem(NetId Cell, Guard? Guard, IEnumerable<NetId> Reads) : LaneItem(Guard, Reads);

/// <summary>Replaces a register, in all lanes or in some.</summary>
internal sealed record StoreItem(int Register, NetId Value, Guard? Where, Guard? Guard)
    : LaneItem(Guard, Where is { } where ? [Value, where.Net] : [Value]);

/// <summary>Writes a memory, with a loop over the lanes that do if those are few.</summary>
internal sealed record WriteItem(int Write, bool IsSparse, Guard? Guard, IEnumerable<NetId> Reads) : LaneItem(Guard, Reads);

internal sealed record EffectItem(int Effect, Guard? Guard, IEnumerable<NetId> Reads) : LaneItem(Guard, Reads);
