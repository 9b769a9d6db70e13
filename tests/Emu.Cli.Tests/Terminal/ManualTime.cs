namespace Emu.Cli.Tests.Terminal;

/// <summary>A clock that moves only when told, and then fires its one timer.</summary>
internal sealed class ManualTime : TimeProvider
{
    private Action? tick;
    private long now;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => now;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        tick = () => callback(state);
        return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public void Pass(double seconds)
    {
        now += TimeSpan.FromSeconds(seconds).Ticks;
        tick?.Invoke();
    }
}
