using System.Collections.Concurrent;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Nodes;

/// <summary>Keeps what a node has to tell the user of one job until its coordinator fetches it.</summary>
internal sealed class ReportQueue : IReporter
{
    private readonly ConcurrentQueue<Diagnostic> waiting = [];

    public void Report(Diagnostic diagnostic) => waiting.Enqueue(diagnostic);

    public IDisposable? Working(string activity) => null;

    public IEnumerable<Diagnostic> TakeAll()
    {
        while (waiting.TryDequeue(out var diagnostic))
        {
            yield return diagnostic;
        }
    }
}
