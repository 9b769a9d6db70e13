namespace Emu.Runtime.Forecasting;

/// <summary>What carrying a token takes, in nanoseconds, without <see cref="HostTiming.LinkDelay"/>.</summary>
/// <param name="BetweenThreads">From one core to another, through a ring.</param>
/// <param name="BetweenNodes">Through a busy gRPC stream. On one machine, all of it is work for a core.</param>
/// <param name="BetweenIdleNodes">The same when the threads on its way have gone to sleep, as they do under a link delay.</param>
internal sealed record LinkCosts(long BetweenThreads, long BetweenNodes, long BetweenIdleNodes)
{
    /// <summary>Those of a loopback link on a small server, for when there is no time to measure.</summary>
    public static LinkCosts Typical { get; } = new(200, 25_000, 150_000);
}
