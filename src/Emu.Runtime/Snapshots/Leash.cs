namespace Emu.Runtime.Snapshots;

/// <summary>
/// How far partitions may run, and where they copy their state on the way. The coordinator renews it well before it runs out, so
/// nobody waits. Its use is that no partition can be past the horizon, so that is a step at which all can still be captured.
/// </summary>
/// <param name="Horizon">No partition takes more steps than this.</param>
/// <param name="Capture">Each copies its state when it has taken this many steps. A new one is never before the last horizon.</param>
internal readonly record struct Leash(long Horizon, long Capture)
{
    public const long NoCapture = -1;

    /// <summary>Both parts only rise, so a message that comes late, or twice, can be told.</summary>
    public bool Follows(Leash earlier) => Horizon >= earlier.Horizon && Capture >= earlier.Capture;
}

/// <summary>The engines of one execution, as checkpoints see them. Steps count from the engines' first.</summary>
internal interface IStateSource
{
    /// <summary>Returns once every partition has it. Until the first, they run free.</summary>
    void Permit(Leash leash);

    /// <summary>The state at the leash's capture. Only once all partitions have got that far. It outlives the engines.</summary>
    Lazy<SavedState> Collect();
}
