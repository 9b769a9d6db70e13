using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Activity;

/// <summary>A part of a step that runs as a whole: always, or only when something that it reads has changed.</summary>
internal sealed class Block
{
    public List<Sink> Sinks { get; } = [];

    /// <summary>Its results that other blocks read. They keep their values in the frame while it sleeps.</summary>
    public List<NetId> Results { get; } = [];

    /// <summary>The inputs, registers and results of others that it reads, and which bits of each.</summary>
    public Dictionary<NetId, ulong> Reads { get; } = [];

    public HashSet<int> MemoriesRead { get; } = [];

    /// <summary>The samples in which it would have run.</summary>
    public SampleSet When { get; init; } = SampleSet.All;

    public bool CanSleep { get; init; }

    /// <summary>Whether the guard needs it. Such blocks come first, and change no state.</summary>
    public bool IsEarly { get; init; }

    /// <summary>The whole step as one block that always runs.</summary>
    public static Block Whole(StepGraph graph)
    {
        var block = new Block();
        block.Sinks.AddRange(graph.Sinks);
        return block;
    }
}
