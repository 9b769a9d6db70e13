namespace Emu.Runtime.Channels;

/// <summary>How a link gathers a channel's tokens into messages.</summary>
/// <param name="Size">The tokens in a full batch. With more than one, the sender is a <see cref="BatchingSender"/>.</param>
/// <param name="HoldsWhileWaiting">
/// Whether a partition that has to wait keeps an unfinished batch. That is safe only if the batch is no larger than the
/// channel's preloaded tokens plus one: the destination then always has as many tokens as it would have had with no lookahead.
/// </param>
internal readonly record struct Batching(int Size, bool HoldsWhileWaiting = false)
{
    public static Batching None => new(1);
}
