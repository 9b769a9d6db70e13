using Emu.Farm.Suites;

namespace Emu.Farm.Results;

/// <summary>The store holds these numbers.</summary>
internal enum Verdict
{
    Passed = 0,
    ExpectedFailure = 1,
    Failed = 2,

    /// <summary>The test's own input is wrong, or its design did what cannot be emulated.</summary>
    Refused = 3,

    /// <summary>The machine or the cluster failed at each try. It says nothing about the design.</summary>
    Error = 4,
}

/// <summary>How one test ended with one seed.</summary>
internal sealed record TestResult(string Name, long Seed, Verdict Verdict)
{
    /// <summary>The same for failures that differ only in their numbers.</summary>
    public string Cause { get; init; } = "";

    public string Message { get; init; } = "";

    public long Cycles { get; init; }

    /// <summary>Its share of its core's time.</summary>
    public double Seconds { get; init; }

    /// <summary>The tries that were lost to the infrastructure.</summary>
    public int Retries { get; init; }

    /// <summary>A hash of all that went into it.</summary>
    public string Key { get; init; } = "";

    public bool HasWaves { get; init; }

    /// <summary>Its latest verdict in an earlier run. Only the store fills it in.</summary>
    public (Verdict Verdict, long Cycles)? Previous { get; init; }

    public bool IsGood => Verdict < Verdict.Failed;

    public bool IsNewFailure => Verdict == Verdict.Failed && Previous is { Verdict: < Verdict.Failed };

    public bool IsFixed => IsGood && Previous is { Verdict: Verdict.Failed };

    /// <summary>Between two passes.</summary>
    public long CycleChange => Verdict == Verdict.Passed && Previous is { Verdict: Verdict.Passed } before ? Cycles - before.Cycles : 0;

    public string Id => $"{Name}.{Seed}";

    public string Stem => Trial.StemOf(Name, Seed);
}
