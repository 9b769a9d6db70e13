namespace Emu.Cli.Terminal;

/// <summary>The cycle and the present rate of a run, as the screen's live line.</summary>
internal sealed class ProgressLine(Screen screen, long? limit, TimeProvider? time = null) : IDisposable
{
    /// <summary>Long enough to give a steady figure, and short enough to show a change of engine.</summary>
    private static readonly TimeSpan RateWindow = TimeSpan.FromSeconds(1);

    private readonly TimeProvider clock = time ?? TimeProvider.System;
    private readonly Queue<(long At, long Cycles)> recent = [];
    private readonly Lock gate = new();
    private IDisposable? line;
    private long cycles;
    private double? rate;

    /// <summary>Takes the number of cycles done. It is called from the cycle loop, and leaves the text to the screen's timer.</summary>
    public void Show(long done)
    {
        line ??= screen.Show(Text);
        long now = clock.GetTimestamp();
        while (recent.Count > 1 && clock.GetElapsedTime(recent.Peek().At, now) > RateWindow)
        {
            recent.Dequeue();
        }

        lock (gate)
        {
            cycles = done;
            if (recent.TryPeek(out var oldest) && now > oldest.At)
            {
                rate = (done - oldest.Cycles) / clock.GetElapsedTime(oldest.At, now).TotalSeconds;
            }
        }

        recent.Enqueue((now, done));
    }

    public void Dispose() => line?.Dispose();

    private string Text()
    {
        lock (gate)
        {
            string share = limit > 0 ? $" of {limit:N0} ({Math.Floor(100.0 * cycles / limit.Value)}%)" : "";
            return $"cycle {cycles:N0}{share}{(rate is { } hertz ? $", {Quantity.Rate(hertz)}" : "")}";
        }
    }
}
