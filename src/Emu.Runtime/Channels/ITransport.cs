namespace Emu.Runtime.Channels;

/// <summary>
/// Carries channels to and from one other node. Each end is opened once, before any token moves, and its doorbell
/// is rung when it may have something new.
/// </summary>
internal interface ITransport
{
    ITokenSender OpenSender(int channel, ChannelShape shape, IDoorbell doorbell);

    ITokenReceiver OpenReceiver(int channel, ChannelShape shape, IDoorbell doorbell);

    /// <summary>Takes in what has come, on this thread and without blocking. That is quicker than being rung, but never needed.</summary>
    /// <returns>Whether anything had come.</returns>
    bool Poll();

    /// <summary>The thread that polled is going to sleep.</summary>
    void Leave();
}
