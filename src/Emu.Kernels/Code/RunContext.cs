using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Emu.Kernels.Code;

/// <summary>The start of the memory through which a kernel and its engine talk. The event buffer follows it.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct RunHeader
{
    /// <summary>The number of the present step.</summary>
    public long Step;

    /// <summary>The run ends when <see cref="Step"/> reaches this. An effect lowers it to end the run early.</summary>
    public long LastStep;

    public long EventWords;

    /// <summary>With more words than this, another step's events might not fit.</summary>
    public long MostEventWords;

    /// <summary>Set when the run ended on a step that was counted but not taken, because an assumption did not hold.</summary>
    public long Declined;

    /// <summary>Where the next tokens of the inputs will be.</summary>
    public Prefetches InputHints;

    /// <summary>Where later tokens of the outputs will go.</summary>
    public Prefetches OutputHints;
}

/// <summary>The fields of <see cref="RunHeader"/>, as generated code sees them.</summary>
internal static class RunContext
{
    public static Location Step { get; } = Field(nameof(RunHeader.Step));

    public static Location LastStep { get; } = Field(nameof(RunHeader.LastStep));

    public static Location EventWords { get; } = Field(nameof(RunHeader.EventWords));

    public static Location MostEventWords { get; } = Field(nameof(RunHeader.MostEventWords));

    public static Location Declined { get; } = Field(nameof(RunHeader.Declined));

    public static Location InputHints { get; } = Field(nameof(RunHeader.InputHints));

    public static Location OutputHints { get; } = Field(nameof(RunHeader.OutputHints));

    /// <summary>The first word of the event buffer.</summary>
    public static Location Events { get; } = new(Space.Context, Unsafe.SizeOf<RunHeader>(), 8);

    private static Location Field(string name) => new(Space.Context, Marshal.OffsetOf<RunHeader>(name), 8);
}
