namespace Emu.Runtime.Channels;

/// <summary>The source's end of a channel. One thread uses it at a time, and no call blocks.</summary>
internal interface ITokenSender
{
    bool HasRoom { get; }

    /// <summary>How many tokens it would take in one go. It costs more than <see cref="HasRoom"/>, and may say too few.</summary>
    int Room { get; }

    /// <summary>The tokens that the destination is known to have dequeued. It may lag.</summary>
    long Credited { get; }

    /// <summary>Only when there is room.</summary>
    void Send(ReadOnlySpan<ulong> token);

    /// <summary>No more than <see cref="Room"/>.</summary>
    void Send(TokenColumn tokens);
}
