namespace Emu.Kernels.Code;

/// <summary>The memory through which a kernel and its engine talk.</summary>
internal static class RunContext
{
    /// <summary>The number of the present step.</summary>
    public static Location Step { get; } = new(Space.Context, 0, 8);

    /// <summary>The run ends when <see cref="Step"/> reaches this. An effect lowers it to end the run early.</summary>
    public static Location LastStep { get; } = new(Space.Context, 8, 8);

    public static Location EventWords { get; } = new(Space.Context, 16, 8);

    /// <summary>With more words than this, another step's events might not fit.</summary>
    public static Location MostEventWords { get; } = new(Space.Context, 24, 8);

    /// <summary>Set when the run ended on a step that was counted but not taken, because an assumption did not hold.</summary>
    public static Location Declined { get; } = new(Space.Context, 32, 8);

    /// <summary>The first word of the event buffer.</summary>
    public static Location Events { get; } = new(Space.Context, 40, 8);
}
