using Emu.Frontend.Inputs;

namespace Emu.Farm.Suites;

/// <summary>The keys that a test has beside those of a design file. None has a flag.</summary>
internal static class SuiteKeys
{
    public const string ProgramMark = "{program}";
    public const string StemMark = "{stem}";
    public const string SeedMark = "{seed}";

    public static Option Name { get; } = Key("name", ValueShape.Text);

    public static Option Seeds { get; } = Key("seeds", ValueShape.List);

    public static Option Programs { get; } = Key("programs", ValueShape.List);

    public static Option Tags { get; } = Key("tags", ValueShape.List);

    public static Option Timeout { get; } = Key("timeout", ValueShape.Text);

    public static Option AtLimit { get; } = Key("at_limit", ValueShape.Text) with { Choices = ["pass", "fail"] };

    public static Option PassPattern { get; } = Key("pass_pattern", ValueShape.List);

    public static Option FailPattern { get; } = Key("fail_pattern", ValueShape.List);

    public static Option Golden { get; } = Key("golden", ValueShape.Text);

    public static Option ExpectFailure { get; } = Key("expect_failure", ValueShape.Text);

    public static Option Start { get; } = Key("start", ValueShape.Text);

    public static Option FailureWaves { get; } = Key("failure_waves", ValueShape.Number);

    /// <summary>Those that only choose tests or shape reports.</summary>
    public static ImmutableArray<Option> Clerical { get; } = [Name, Seeds, Programs, Tags, FailureWaves];

    /// <summary>All that a test may set. It records no waves, but for those of a failure.</summary>
    public static ImmutableArray<Option> OfTest { get; } =
    [
        .. Clerical, Timeout, AtLimit, PassPattern, FailPattern, Golden, ExpectFailure, Start,
        .. DesignFile.Options.Except([StimulusFlags.Waves, StimulusFlags.WavesCycles]),
    ];

    private static Option Key(string key, ValueShape shape) => new(key, key, "", shape, "");
}
