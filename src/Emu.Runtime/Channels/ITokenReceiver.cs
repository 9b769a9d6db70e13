namespace Emu.Runtime.Channels;

/// <summary>The destination's end of a channel. One thread uses it at a time, and no call blocks.</summary>
internal interface ITokenReceiver
{
    /// <summary>The tokens that have ever been in reach, preloaded ones included.</summary>
    long Arrived { get; }

    /// <summary>The oldest token, which holds until it is dequeued.</summary>
    bool TryPeek(out ReadOnlySpan<ulong> token);

    /// <summary>Copies the oldest tokens, as many as have come and have a place, and returns how many. They stay in the channel.</summary>
    int Peek(TokenColumn places);

    /// <summary>Only when there are so many tokens.</summary>
    void Dequeue(int count = 1);
}
