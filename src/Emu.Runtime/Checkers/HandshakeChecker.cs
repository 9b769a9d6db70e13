namespace Emu.Runtime.Checkers;

/// <summary>
/// The SELF protocol (Cortadella, Kishinevsky and Grundmann). A channel is idle, transfers, or retries when its sender is valid and its
/// receiver is not ready. The sender is persistent: after a retry it is still valid, with the same data.
/// </summary>
internal static class HandshakeChecker
{
    public static void Add(Tap tap, HandshakeSpec spec)
    {
        string name = tap.Scope + spec.Name;
        var valid = tap.Read(spec.Valid, 1);
        var ready = tap.Read(spec.Ready, 1);
        var wasRetry = tap.State("retry", 1);
        tap.Update(wasRetry, valid & ~ready);
        tap.Sample(name, valid, ready);
        tap.Fail(wasRetry & ~valid, $"handshake {name}: {spec.Valid} fell before the transfer");
        foreach (var (index, signal) in spec.Data.Index())
        {
            var data = tap.Read(signal, width: null);
            var offered = tap.State($"data{index}", data.Width);
            tap.Update(offered, data);
            tap.Fail(wasRetry & ~data.Is(offered), $"handshake {name}: {signal} changed from ", offered, " to ", data, " before the transfer");
        }

        if (spec.Stutter is long bound)
        {
            tap.Fail(tap.Outlasts(valid & ~ready, bound), $"handshake {name} hangs: it has stalled for more than {bound} cycles");
        }
    }
}
