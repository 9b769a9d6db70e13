using Emu.Runtime.Partitions;

namespace Emu.Runtime.Snapshots;

/// <summary>Holds one partition to its <see cref="Leash"/>. The partition copies its own state, and goes straight on.</summary>
internal sealed class CaptureGate(Func<SavedState> readState) : IStepGate
{
    private volatile Order? order;

    /// <summary>Completes when the partition has passed the capture of the present leash.</summary>
    public Task<SavedState> Captured => order?.State.Task ?? throw new InvalidOperationException("No capture was ordered.");

    /// <summary>One thread at a time may call it, beside the partition's own.</summary>
    public void Permit(Leash leash)
    {
        var earlier = order;
        if (earlier is null || leash.Follows(earlier.Leash))
        {
            var state = earlier?.Leash.Capture == leash.Capture ? earlier.State : new(TaskCreationOptions.RunContinuationsAsynchronously);
            order = new Order(leash, state);
        }
    }

    public long Pass(long step)
    {
        if (order is not var ((horizon, capture), state))
        {
            return long.MaxValue;
        }

        if (step == capture && !state.Task.IsCompleted)
        {
            state.SetResult(readState());
        }

        return step < capture ? capture : horizon;
    }

    private sealed record Order(Leash Leash, TaskCompletionSource<SavedState> State);
}
