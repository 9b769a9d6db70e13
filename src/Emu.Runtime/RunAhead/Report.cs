namespace Emu.Runtime.RunAhead;

/// <summary>
/// What a partition tells all the others in a sprint: <i>given the tokens in the reports that I have seen, I have taken this many
/// steps, and my tokens are now these</i>. That stays true however the guesses turn out.
/// </summary>
/// <param name="Sprint">The step at which the sprint began.</param>
/// <param name="Sender">The partition.</param>
/// <param name="Reached">The steps that it has taken.</param>
/// <param name="Seen">For each partition, how many of its reports the sender has acted on. Its own count includes this one.</param>
/// <param name="Revisions">The channels whose tokens are not what it last said.</param>
internal sealed record Report(long Sprint, int Sender, long Reached, ImmutableArray<long> Seen, ImmutableArray<Revision> Revisions)
{
    /// <summary>Set in a partition's last report of a sprint.</summary>
    public Closing? Closing { get; init; }
}

/// <summary>New tokens for a channel.</summary>
/// <param name="Channel">Its number in the job.</param>
/// <param name="First">The first token that differs, which is also the step at which the destination reads it.</param>
/// <param name="Runs">As <see cref="Waveform.RunsFrom"/> gives them. Only the destination gets them.</param>
internal readonly record struct Revision(int Channel, long First, ImmutableArray<ulong> Runs);

/// <param name="Committed">The steps that the sender knows to be final. The sprint ends at the greatest of these.</param>
/// <param name="Rest">The steps to take in lockstep before the next sprint. The greatest counts here too.</param>
internal readonly record struct Closing(long Committed, long Rest);
