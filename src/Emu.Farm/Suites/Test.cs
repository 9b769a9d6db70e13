using System.Text.RegularExpressions;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Runtime;
using Emu.Runtime.Stimulus;

namespace Emu.Farm.Suites;

/// <summary>What a test's settings mean, as <c>emu run</c> would read them.</summary>
internal sealed record Setup(DesignSpec Design, StimulusOptions? Stimulus, RunOptions Options, TimeSpan? Timeout);

/// <summary>What a run must do to pass, beyond not failing.</summary>
internal sealed record Criteria
{
    /// <summary>Null leaves it to the other criteria and to the design.</summary>
    public bool? PassesAtLimit { get; init; }

    public ImmutableArray<Regex> Required { get; init; } = [];

    public ImmutableArray<Regex> Forbidden { get; init; } = [];

    /// <summary>The file of the expected output. Its name may hold the seed.</summary>
    public Setting? Golden { get; init; }

    /// <summary>Matches the message of the failure that the test is known to have.</summary>
    public Regex? ExpectedFailure { get; init; }

    public string? GoldenPath(long seed) => Golden is null
        ? null
        : Golden.Context.FullPath((Golden with { Value = Golden.Value.Replace(SuiteKeys.SeedMark, $"{seed}", StringComparison.Ordinal) }).AsPath());
}

/// <summary>The state that tests go on from.</summary>
/// <param name="Boot">The design that got there.</param>
/// <param name="Place">A number of cycles, or the path of a snapshot.</param>
/// <param name="Key">Equal for the tests that can share it.</param>
internal sealed record CommonStart(Setup Boot, Setting Place, string Key);

/// <summary>One program and one point of the matrix of an entry in a suite. It runs once for each seed.</summary>
internal sealed class Test
{
    public required string Name { get; init; }

    public required SourceSpan Span { get; init; }

    public required Setup Setup { get; init; }

    public required Seeds Seeds { get; init; }

    public required ImmutableArray<string> Tags { get; init; }

    public required Criteria Criteria { get; init; }

    public required CommonStart? Start { get; init; }

    /// <summary>How many cycles the waves of a failure hold.</summary>
    public required long WaveCycles { get; init; }

    public required ImmutableArray<string> WaveScopes { get; init; }

    /// <summary>Whether <c>$random</c> follows the test's seed, as it does unless the suite or the design sets one.</summary>
    public required bool SeedsRandom { get; init; }

    /// <summary>Whether uninitialised state does.</summary>
    public required bool SeedsState { get; init; }

    /// <summary>Equal for tests that share an elaboration.</summary>
    public required string DesignKey { get; init; }

    /// <summary>Equal for tests that also share an engine and a cut.</summary>
    public required string KernelKey { get; init; }

    /// <summary>A hash of the settings that can change a result.</summary>
    public required string SettingsKey { get; init; }

    /// <summary>After a common start, state that began uninitialised is the boot's. Other first values would replace what it has become.</summary>
    public DesignSpec DesignFor(long seed) => Setup.Design with
    {
        Plusargs = Setup.Design.Plusargs.Insert(0, $"seed={seed}"),
        Seed = SeedsRandom ? (ulong)seed : Setup.Design.Seed,
        Init = SeedsState && Start is null ? new InitPolicy(InitKind.Random, (ulong)seed) : Setup.Design.Init,
    };
}

/// <summary>A test with one of its seeds.</summary>
internal readonly record struct Trial(Test Test, long Seed)
{
    public string Stem => StemOf(Test.Name, Seed);

    /// <summary>What its files are called, and what <c>--one</c> takes.</summary>
    public static string StemOf(string name, long seed) => $"{PlainText.FileName(name)}.{seed}";

    public override string ToString() => $"{Test.Name}.{Seed}";
}
