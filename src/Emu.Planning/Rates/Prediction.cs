namespace Emu.Planning.Rates;

/// <summary>What sets the rate of a plan.</summary>
internal enum Bottleneck
{
    /// <summary>Most of the critical loop is kernels at work.</summary>
    Compute,

    /// <summary>No loop is as slow as the work that one core has to do.</summary>
    SharedCores,

    /// <summary>The same, but with cores to spare: a hand-over between threads would cost more than they save.</summary>
    HandOver,

    /// <summary>A token answers another within its step.</summary>
    CombinationalRoundTrip,

    /// <summary>Tokens go round a loop of links, with too few registers on it to hide them.</summary>
    LinkLatency,

    /// <summary>A sender waits for room. It is the only kind that depth cures.</summary>
    FifoSpace,
}

internal enum HopKind
{
    /// <summary>A partition takes its step.</summary>
    Step,

    /// <summary>A token crosses a channel.</summary>
    Token,

    /// <summary>A token crosses a channel, and the next one on the loop is computed from it within the step.</summary>
    Question,

    /// <summary>A credit goes back over a channel.</summary>
    Credit,
}

/// <summary>One stretch of the critical loop.</summary>
/// <param name="Kind">What happens.</param>
/// <param name="Index">The partition of a step; otherwise the channel.</param>
/// <param name="Delay">In nanoseconds.</param>
internal readonly record struct Hop(HopKind Kind, int Index, long Delay);

/// <param name="Period">Nanoseconds for each step.</param>
/// <param name="Bottleneck">Why it is not less.</param>
/// <param name="Loop">The slowest loop, which sets the period unless shared cores do.</param>
/// <param name="LoopSteps">The steps that the design takes each time round the loop.</param>
internal sealed record Prediction(Ratio Period, Bottleneck Bottleneck, ImmutableArray<Hop> Loop, long LoopSteps)
{
    public bool IsLoopCritical => Bottleneck is not (Bottleneck.SharedCores or Bottleneck.HandOver);

    public double CyclesPerSecond(int stepsPerCycle) => 1e9 / Period.Value / stepsPerCycle;
}
