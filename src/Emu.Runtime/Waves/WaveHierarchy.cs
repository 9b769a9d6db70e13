namespace Emu.Runtime.Waves;

/// <summary>A name in a wave file. Names that always have one value share a trace.</summary>
internal sealed record WaveVariable(string Name, int Width, int Trace, int LowIndex = 0)
{
    /// <summary>The name with its range, as viewers expect it.</summary>
    public string Declaration => Width == 1 ? Name : $"{Name} [{LowIndex + Width - 1}:{LowIndex}]";
}

/// <summary>A module instance or, if it has no module, a generate block or a named block.</summary>
internal sealed record WaveScope(string Name, string? Module, ImmutableArray<WaveVariable> Variables, ImmutableArray<WaveScope> Children);

/// <summary>All that a wave file declares before its first value.</summary>
/// <param name="Top">The scopes. Traces are numbered as a walk meets them: a scope's variables, then its children.</param>
/// <param name="TraceWidths">The bits in each trace.</param>
/// <param name="TimeExponent">One unit of time is ten to this power of a second.</param>
internal sealed record WaveHierarchy(WaveScope Top, ImmutableArray<int> TraceWidths, int TimeExponent);
