using Emu.Runtime.Channels;

namespace Emu.Runtime.RunAhead;

/// <summary>A receiver that can be given back its lookahead, which a sprint takes out of the channel and hands back further on.</summary>
internal sealed class Refill(ITokenReceiver inner) : ITokenReceiver
{
    private readonly Queue<ulong[]> first = [];

    public long Arrived => inner.Arrived;

    public void Add(ReadOnlySpan<ulong> token) => first.Enqueue(token.ToArray());

    public bool TryPeek(out ReadOnlySpan<ulong> token)
    {
        if (first.Count == 0)
        {
            return inner.TryPeek(out token);
        }

        token = first.Peek();
        return true;
    }

    public void Dequeue()
    {
        if (!first.TryDequeue(out _))
        {
            inner.Dequeue();
        }
    }
}
