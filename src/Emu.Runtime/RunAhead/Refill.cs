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

    public int Peek(TokenColumn places)
    {
        int count = 0;
        foreach (ulong[] token in first)
        {
            if (count == places.Count)
            {
                break;
            }

            token.CopyTo(places[count++]);
        }

        return count + inner.Peek(places.Skip(count));
    }

    public void Dequeue(int count = 1)
    {
        while (count > 0 && first.TryDequeue(out _))
        {
            count--;
        }

        if (count > 0)
        {
            inner.Dequeue(count);
        }
    }
}
