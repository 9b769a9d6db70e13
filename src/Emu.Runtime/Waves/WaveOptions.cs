namespace Emu.Runtime.Waves;

/// <summary>What to record, and where. See <see cref="WaveRecorder.Attach"/>.</summary>
/// <param name="File">Its name ends in <c>.vcd</c> or <c>.fst</c>, which chooses the format.</param>
internal sealed record WaveOptions(string File)
{
    /// <summary>
    /// Paths below the top of instances, generate blocks or signals, in which <c>*</c> stands for any part of one name.
    /// Each is recorded with all that it holds. With none, the whole design is.
    /// </summary>
    public ImmutableArray<string> Scopes { get; init; } = [];

    /// <summary>The first cycle to record, counted from zero.</summary>
    public long FromCycle { get; init; }

    /// <summary>The first cycle not to record.</summary>
    public long? ToCycle { get; init; }
}
