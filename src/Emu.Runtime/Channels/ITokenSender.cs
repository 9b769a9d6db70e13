namespace Emu.Runtime.Channels;

/// <summary>The source's end of a channel. One thread uses it at a time, and no call blocks.</summary>
internal interface ITokenSender
{
    bool HasRoom { get; }

    /// <summary>The tokens that the destination is known to have dequeued. It may lag.</summary>
    long Credited { get; }

    /// <summary>Only when there is room.</summary>
    void Send(ReadOnlySpan<ulong> token);
}
