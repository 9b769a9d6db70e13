using System.Threading.Tasks.Sources;
using Emu.Runtime.Channels;

namespace Emu.Cluster.Links;

/// <summary>
/// An <see cref="AsyncDoorbell"/> for the path of a message. The waiting task goes on in the thread that rings, which saves waking
/// another, and a wait allocates nothing.
/// </summary>
internal sealed class InlineDoorbell : IDoorbell, IValueTaskSource
{
    private ManualResetValueTaskSourceCore<bool> wait;
    private Phase phase;

    private enum Phase
    {
        Silent,
        Awaited,
        Rung,
    }

    public void Ring()
    {
        if (Interlocked.Exchange(ref phase, Phase.Rung) == Phase.Awaited)
        {
            wait.SetResult(true);
        }
    }

    public ValueTask WaitAsync()
    {
        wait.Reset();
        var pending = new ValueTask(this, wait.Version);
        if (Interlocked.CompareExchange(ref phase, Phase.Awaited, Phase.Silent) == Phase.Rung)
        {
            wait.SetResult(true);
        }

        return pending;
    }

    /// <summary>Every ring until now is answered by what the waiter does next.</summary>
    void IValueTaskSource.GetResult(short token)
    {
        wait.GetResult(token);
        Interlocked.Exchange(ref phase, Phase.Silent);
    }

    ValueTaskSourceStatus IValueTaskSource.GetStatus(short token) => wait.GetStatus(token);

    void IValueTaskSource.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        wait.OnCompleted(continuation, state, token, flags & ~ValueTaskSourceOnCompletedFlags.UseSchedulingContext);
}
