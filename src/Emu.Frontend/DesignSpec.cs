namespace Emu.Frontend;

/// <summary>A clock input, with its period in the design's time unit if the user gave one.</summary>
internal sealed record ClockSpec(string Name, long? Period);

/// <summary>An input held at a level through some rising edges of the first clock, and changed on the next falling edge.</summary>
internal sealed record ResetSpec(string Name, bool Level, long Cycles);

internal enum InitKind
{
    Zero,
    Ones,
    Random,
}

/// <summary>The first value of the state that the design leaves uninitialised.</summary>
internal sealed record InitPolicy(InitKind Kind, ulong Seed = 0);

/// <summary>
/// A design as the user described it, with file lists and YAML already expanded.
/// Paths are absolute or relative to <see cref="WorkingDirectory"/>, and messages show them as given.
/// </summary>
internal sealed record DesignSpec
{
    public string WorkingDirectory { get; init; } = Environment.CurrentDirectory;

    /// <summary>Verilog and SystemVerilog files, or one Yosys JSON netlist.</summary>
    public ImmutableArray<string> Sources { get; init; } = [];

    public string? Top { get; init; }

    public ImmutableArray<string> IncludeDirectories { get; init; } = [];

    public ImmutableArray<string> LibraryDirectories { get; init; } = [];

    public ImmutableArray<string> LibraryFiles { get; init; } = [];

    public ImmutableArray<string> LibraryExtensions { get; init; } = [];

    /// <summary>A null value is a macro defined without <c>=</c>.</summary>
    public ImmutableDictionary<string, string?> Defines { get; init; } = ImmutableDictionary<string, string?>.Empty;

    /// <summary>Values are Verilog text.</summary>
    public ImmutableDictionary<string, string> Parameters { get; init; } = ImmutableDictionary<string, string>.Empty;

    public ImmutableArray<ClockSpec> Clocks { get; init; } = [];

    public ImmutableArray<ResetSpec> Resets { get; init; } = [];

    /// <summary>Modules whose instances a host model stands in for.</summary>
    public ImmutableArray<string> HostModules { get; init; } = [];

    /// <inheritdoc cref="Lowering.LoweringOptions.Borders"/>
    public ImmutableArray<string> Borders { get; init; } = [];

    /// <inheritdoc cref="Lowering.LoweringOptions.KeepsPairsAlike"/>
    public bool KeepsPairsAlike { get; init; }

    /// <summary>Whether to add the signals of <see cref="Netlists.HighPhase"/>, as waves need.</summary>
    public bool NameHighPhase { get; init; }

    /// <summary>A Yosys program to use instead of the embedded one.</summary>
    public string? NativeYosys { get; init; }

    /// <summary>Without their <c>+</c>. This and the following are bound at run time, and never cause a rebuild.</summary>
    public ImmutableArray<string> Plusargs { get; init; } = [];

    /// <summary>Where <c>$readmemh</c> looks after the working directory.</summary>
    public ImmutableArray<string> ImageDirectories { get; init; } = [];

    public InitPolicy Init { get; init; } = new(InitKind.Zero);

    /// <summary>Seeds <c>$random</c> and <c>$urandom</c>.</summary>
    public ulong Seed { get; init; }
}
