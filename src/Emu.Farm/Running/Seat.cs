using Emu.Netlists.Engines;
using Emu.Runtime;
using Emu.Runtime.Events;
using Emu.Runtime.Running;

namespace Emu.Farm.Running;

/// <summary>A trial in a lane: its transcript, and how far it has got.</summary>
internal sealed class Seat(Prepared test, TestLog log) : IDisposable
{
    private static readonly TimeSpan FlushPeriod = TimeSpan.FromMilliseconds(250);

    private readonly Transcript transcript = new(test.Design, new RunOptions { Output = log.Output, Error = log.Error });
    private readonly long firstStep = test.FirstCycle * test.Design.Timebase.StepsPerCycle;
    private readonly long lastStep = RunGoal.Of(test.Trial.Test.Setup.Options, test.Design.Timebase).Steps;
    private long steps;
    private TimeSpan time;
    private TimeSpan flushedAt;

    public Prepared Test => test;

    public TestLog Log => log;

    public long StepsLeft => lastStep - firstStep - steps;

    public bool IsOver => transcript.Ending is not null || StepsLeft <= 0 || time > test.Trial.Test.Setup.Timeout;

    /// <summary>Takes what the lane did in some steps, and its share of their time.</summary>
    public void Advance(long taken, ReadOnlySpan<ulong> events, EventLayout layout, TimeSpan share)
    {
        transcript.AcceptAll(events, layout, firstStep);
        steps += taken;
        time += share;
        if (IsOver || time - flushedAt > FlushPeriod)
        {
            transcript.Reach(firstStep + steps);
            flushedAt = time;
        }
    }

    public Ended End()
    {
        var ending = transcript.Ending;
        int stepsPerCycle = test.Design.Timebase.StepsPerCycle;
        long cycles = ((ending?.Step + 1 ?? firstStep + steps) + stepsPerCycle - 1) / stepsPerCycle;
        return new Ended(
            ending?.Status ?? (StepsLeft <= 0 ? RunStatus.Limit : RunStatus.Interrupted), cycles, time.TotalSeconds, ending?.Failure);
    }

    public void Dispose() => log.Dispose();
}
