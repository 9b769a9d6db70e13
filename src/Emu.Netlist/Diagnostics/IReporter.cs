namespace Emu.Netlists.Diagnostics;

/// <summary>Where Emu tells the user what does not stop it. Any thread may call it.</summary>
internal interface IReporter
{
    void Report(Diagnostic diagnostic);

    /// <summary>Shows that slow work is under way, until the result is disposed.</summary>
    IDisposable? Working(string activity);
}

internal sealed class SilentReporter : IReporter
{
    public static SilentReporter Instance { get; } = new();

    public void Report(Diagnostic diagnostic)
    {
    }

    public IDisposable? Working(string activity) => null;
}
