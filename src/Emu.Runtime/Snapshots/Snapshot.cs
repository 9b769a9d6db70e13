namespace Emu.Runtime.Snapshots;

/// <summary>The state of a design between two cycles. Every cut and engine gives the same one, and can go on from it.</summary>
/// <param name="Cycle">The cycles that had run.</param>
/// <param name="Design">Tells the design from others.</param>
/// <param name="State">Its registers and memories.</param>
internal sealed record Snapshot(long Cycle, Fingerprint Design, SavedState State)
{
    /// <summary>What messages call it, such as the name of its file.</summary>
    public string Name { get; init; } = "the snapshot";
}
