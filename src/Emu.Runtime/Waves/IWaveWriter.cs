namespace Emu.Runtime.Waves;

/// <summary>One file format for waves. Disposing it completes the file.</summary>
internal interface IWaveWriter : IDisposable
{
    /// <summary>Moves to a later time. The first call comes before any change.</summary>
    void MoveTo(long time);

    /// <summary>Gives a trace a new value, at most once at each time.</summary>
    void Change(int trace, ReadOnlySpan<ulong> value);
}
