using Emu.Netlists.Engines;
using Emu.Runtime.Events;
using Emu.Runtime.Running;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Verification;

/// <summary>Checks each event of a run against the uncut interpreter, and passes on the design's own while they agree.</summary>
internal sealed class Comparison(Probes probes, RestartPoint start, IEventSink transcript) : IEventSink, IDisposable
{
    private readonly Interpreter reference = new(start.ApplyTo(probes.Reference)) { Step = start.Step };
    private readonly EventLayout layout = new(probes.Reference);
    private Ending? difference;

    /// <summary>The words of the interpreter's events that have been matched.</summary>
    private int matched;

    public Mismatch? Mismatch { get; private set; }

    public Ending? Ending => difference ?? transcript.Ending;

    public void Accept(long step, int effect, ReadOnlySpan<ulong> arguments)
    {
        if (difference is not null || step > transcript.Ending?.Step)
        {
            return;
        }

        var expected = NextExpected(step + 1);
        int order = expected.IsEmpty ? 1 : ((long)expected[0], (int)expected[1]).CompareTo((step, effect));
        if (order < 0)
        {
            DifferByMissing(expected);
        }
        else if (order > 0 || !arguments.SequenceEqual(expected[EventLayout.HeaderWords..]))
        {
            Differ(step, probes.Explain(step, effect, order > 0 ? null : expected[EventLayout.HeaderWords..].ToArray(), arguments.ToArray()));
        }
        else
        {
            matched += expected.Length;
            if (effect >= probes.Count)
            {
                transcript.Accept(step, effect - probes.Count, arguments);
            }
        }
    }

    public void Reach(long steps)
    {
        if (difference is null && NextExpected(transcript.Ending is { } ending ? Math.Min(steps, ending.Step + 1) : steps) is { IsEmpty: false } missed)
        {
            DifferByMissing(missed);
        }

        transcript.Reach(steps);
    }

    /// <summary>Checks what events cannot show: a token that never came, and the state after the last step.</summary>
    public void Conclude(Outcome outcome)
    {
        if (Ending is not null)
        {
            return;
        }

        if (outcome.Stall?.LostToken is var (channel, step))
        {
            var expected = NextExpected(step + 1);
            while ((long)expected[0] < step || (int)expected[1] != channel)
            {
                matched += expected.Length;
                expected = NextExpected(step + 1);
            }

            DifferByMissing(expected);
        }
        else if (outcome.Digest is { } actual && outcome.Steps == reference.Step
            && StateDigest.Of(probes.Reference, reference) is var wanted && wanted != actual)
        {
            Differ(outcome.Steps - 1, new Mismatch(outcome.Steps / probes.Reference.Timebase.StepsPerCycle, "<state hash>", $"{wanted}", $"{actual}"));
        }
    }

    public void Dispose() => reference.Dispose();

    /// <summary>The interpreter's first unmatched event within this many steps, or nothing.</summary>
    private ReadOnlySpan<ulong> NextExpected(long steps)
    {
        while (matched == reference.Events.Length && reference.Step < steps)
        {
            reference.ClearEvents();
            matched = 0;
            reference.Advance(steps - reference.Step);
        }

        var rest = reference.Events[matched..];
        return rest.IsEmpty ? [] : rest[..layout.LengthOf((int)rest[1])];
    }

    private void DifferByMissing(ReadOnlySpan<ulong> expected) =>
        Differ((long)expected[0], probes.Explain((long)expected[0], (int)expected[1], expected[EventLayout.HeaderWords..].ToArray(), null));

    private void Differ(long step, Mismatch mismatch)
    {
        Mismatch = mismatch;
        difference = new Ending(RunStatus.Failed, step);
    }
}
