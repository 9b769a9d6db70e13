using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime;

internal enum RunStatus
{
    /// <summary>The design called <c>$finish</c>.</summary>
    Finished,

    /// <summary>The cycle limit was reached.</summary>
    Limit,

    /// <summary>The design failed: see <see cref="RunResult.Failure"/>.</summary>
    Failed,

    /// <summary>The design did what cannot be emulated: see <see cref="RunResult.Failure"/>.</summary>
    Refused,

    /// <summary>The run was cancelled. What it printed is a prefix of the whole.</summary>
    Interrupted,

    /// <summary>Whoever read the output has gone, as <c>head</c> does.</summary>
    OutputClosed,
}

/// <summary>What a design said about itself, and where and when.</summary>
/// <param name="Message">The text, without a final line break.</param>
/// <param name="Instance">The full path of the instance, from the top's name.</param>
/// <param name="Span">The statement.</param>
/// <param name="Cycle">Counted from zero.</param>
internal sealed record DesignMessage(string Message, string Instance, SourceSpan Span, long Cycle);

/// <summary>Where and how a partition ran.</summary>
internal sealed record PartitionReport(string Name, string Node, string Engine)
{
    /// <summary>The name of the node that is the calling process.</summary>
    public const string LocalNode = "local";
}

internal sealed record RunResult
{
    public required RunStatus Status { get; init; }

    /// <summary>The cycles that ran, with the one in which the design stopped.</summary>
    public required long Cycles { get; init; }

    /// <summary>Those of <see cref="Cycles"/> that came from <see cref="RunOptions.Restore"/>.</summary>
    public long RestoredCycles { get; init; }

    /// <summary>How often the run lost a node, and went back to a checkpoint.</summary>
    public int Rollbacks { get; init; }

    /// <summary>At the limit, with <see cref="RunOptions.SaveState"/>.</summary>
    public Snapshot? Snapshot { get; init; }

    /// <summary>When the first cycle began, in UTC.</summary>
    public required DateTime FirstCycleAt { get; init; }

    /// <summary>From the first cycle to the last.</summary>
    public required TimeSpan Duration { get; init; }

    public required ImmutableArray<PartitionReport> Partitions { get; init; }

    public DesignMessage? Failure { get; init; }

    /// <summary>Where the time of a cut run went.</summary>
    public Pace? Pace { get; init; }

    /// <summary>At the limit, when it was asked for. It is the same for every cut and engine.</summary>
    public string? StateHash { get; init; }

    /// <summary>The failure, as the user should read it. The run does not show it.</summary>
    public Diagnostic? Diagnostic => Failure switch
    {
        null => null,
        _ when Status == RunStatus.Refused => RunDiagnostics.DesignRefused(Failure),
        _ => RunDiagnostics.DesignFailed(Failure),
    };
}
