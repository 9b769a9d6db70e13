namespace Emu.Runtime.Partitions;

/// <summary>Lets a partition through, some steps at a time. Between two passes it costs the partition nothing.</summary>
internal interface IStepGate
{
    /// <summary>
    /// Called on the partition's thread between two steps: before the first, at the step that it last returned, and at the limit.
    /// Returns the step at which to call again. If that is the present one, the partition waits, and asks in every turn.
    /// </summary>
    long Pass(long step);
}
