using System.Collections.Concurrent;
using Emu.Netlists.Diagnostics;

namespace Emu.Testing;

internal sealed class RecordingReporter : IReporter
{
    public ConcurrentQueue<Diagnostic> Diagnostics { get; } = [];

    public ConcurrentQueue<string> Activities { get; } = [];

    public void Report(Diagnostic diagnostic) => Diagnostics.Enqueue(diagnostic);

    public IDisposable? Working(string activity)
    {
        Activities.Enqueue(activity);
        return null;
    }
}
