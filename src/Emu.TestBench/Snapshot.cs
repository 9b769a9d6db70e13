using System.Numerics;
using Emu.Netlists.State;

namespace Emu.TestBench;

/// <summary>All the state of a <see cref="Bench"/> between two cycles, held in memory. It can be restored any number of times.</summary>
public sealed class Snapshot
{
    internal Snapshot()
    {
    }

    /// <summary>The number of cycles that had run.</summary>
    public long Cycle { get; internal init; }

    internal Bench? Owner { get; init; }

    internal bool HasFinished { get; init; }

    internal string? Obstacle { get; init; }

    internal ImmutableArray<BigInteger> Inputs { get; init; }

    internal ImmutableArray<BigInteger> Registers { get; init; }

    internal ImmutableArray<MemoryImage> Memories { get; init; }

    internal ImmutableArray<object> Models { get; init; }
}
