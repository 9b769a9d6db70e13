using Emu.Netlists;

namespace Emu.Runtime.Checkers;

/// <summary>A checker as the user declared it. A signal is looked for in the scope, then below the top; <c>!</c> before it inverts it.</summary>
internal abstract record CheckerSpec
{
    /// <summary>Before a name, it keeps a signal of the scope from standing in for one of the top.</summary>
    public const string Top = "$root.";

    /// <summary>A path below the top, in which <c>*</c> stands for any part of one name. Each match gets a checker. The top's is empty.</summary>
    public string Scope { get; init; } = "";

    /// <summary>Signals are sampled as it rises. By default, the design's first clock.</summary>
    public string? Clock { get; init; }

    /// <summary>While any of them is high, the checker forgets all that it has seen.</summary>
    public ImmutableArray<string> Resets { get; init; } = [];

    /// <summary>The most cycles in a row that may pass with no progress.</summary>
    public long? Stutter { get; init; }

    public SourceSpan Span { get; init; }
}

/// <summary>For a scope with the signals of the RISC-V Formal Interface.</summary>
internal sealed record RetirementSpec : CheckerSpec
{
    /// <summary>While it is high, the core may stutter for as long as it likes.</summary>
    public string? Sleep { get; init; }
}

internal sealed record HandshakeSpec(string Name, string Valid, string Ready, ImmutableArray<string> Data) : CheckerSpec;
