using Emu.Cli.Commands;
using Emu.Cli.Nodes;
using Emu.Farm;
using Emu.Farm.Suites;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Regress;

/// <summary>The command line of <c>emu regress</c>.</summary>
internal static class RegressFlags
{
    public const string UsualFolder = "results";

    private static readonly TimeSpan LongestTimeout = TimeSpan.FromDays(30);

    public static Option Out { get; } =
        new("--out", null, "DIR", ValueShape.Text, $"Folder for the logs and reports (default: {UsualFolder})");

    public static Option Fresh { get; } = Option.Switch("--fresh", "Begin anew, even if the last run there did not end");

    public static Option Jobs { get; } =
        new("--jobs", null, "N", ValueShape.Number, "Cores to use, or runs at once on a cluster (default: all)") { Aliases = ["-j"] };

    public static Option Lanes { get; } = new("--lanes", null, "auto|on|off", ValueShape.Text, "Run tests side by side in SIMD lanes (default: where faster)")
    {
        Choices = ["auto", "on", "off"],
    };

    public static Option Test { get; } =
        new("--test", null, "PATTERN", ValueShape.List, "Only tests whose NAME or NAME.SEED matches; * and ? are wild");

    public static Option Tag { get; } = new("--tag", null, "TAG,TAG", ValueShape.List, "Only tests with one of these tags");

    public static Option SkipTag { get; } = new("--skip-tag", null, "TAG,TAG", ValueShape.List, "No test with one of these tags");

    public static Option Seeds { get; } =
        new("--seeds", SuiteKeys.Seeds.Key, "FIRST..LAST", ValueShape.List, "Use these seeds for every test");

    public static Option List { get; } = Option.Switch("--list", "Print the chosen tests, and run none");

    public static Option One { get; } =
        new("--one", null, "NAME.SEED", ValueShape.Text, "Run that test alone and print its output; --out stays as it is");

    /// <summary>Those that override the suite, and so belong in the command that reproduces a failure.</summary>
    public static ImmutableArray<Option> Overriding { get; } =
        [DesignFlags.Define, DesignFlags.Parameter, DesignFlags.Plusarg, RunFlags.Cycles, RunFlags.Engine, RunFlags.Partitions];

    public static ImmutableArray<OptionGroup> Groups { get; } =
    [
        new("Run", [Out, Fresh, Jobs, Lanes]),
        new("Choice of tests", [Test, Tag, SkipTag, Seeds, List]),
        new("One test", [One, .. StimulusFlags.Recording]),
        new("Over the suite", Overriding),
        new("Cluster", [ClientFlags.Cluster with { Help = "Run on a standing cluster: any node of it, or several with commas" }, ClientFlags.Certs]),
    ];

    /// <summary>The suite, wherever it stands, and the flags.</summary>
    public static (Setting Suite, Settings Flags) Read(string[] arguments, string workingDirectory)
    {
        ImmutableArray<Option> options = [.. Groups.SelectMany(group => group.Options)];
        var context = new InputContext(workingDirectory, Environment.GetEnvironmentVariable);
        var (suites, settings) = Operand.Separate(arguments, options, context);
        return suites is [var suite]
            ? (new Setting(DesignFlags.Source, "the suite", suite, default, context), settings)
            : throw new RefusalException(FarmDiagnostics.NotOneSuite(suites.Count));
    }

    public static Selection ToSelection(Settings flags) => new(
        [.. flags.FileThenFlags(Test).Select(pattern => pattern.Value)],
        [.. flags.FileThenFlags(Tag).SelectMany(tags => tags.AsList())],
        [.. flags.FileThenFlags(SkipTag).SelectMany(tags => tags.AsList())]);

    public static Setup ToSetup(Settings test, IReporter reporter)
    {
        if (test.Last(RunFlags.Offload) is { } offload)
        {
            throw new RefusalException(FarmDiagnostics.NoBoards(offload));
        }

        TimeSpan? timeout = test.Last(SuiteKeys.Timeout) is { } limit
            ? Durations.Parse(limit.Value, LongestTimeout)
                ?? throw limit.Refuse("a time with its unit (ms, s, min or h), such as 30s")
            : null;
        return new Setup(
            DesignSettings.ToSpec(test), StimulusSettings.ToStimulus(test), RunSettings.ToOptions(test, reporter), timeout);
    }

    /// <summary>The words of a command that runs one test again, but for the test's name.</summary>
    public static ImmutableArray<string> CommandForOne(Setting suite, Settings flags) =>
    [
        "emu", "regress", suite.Value,
        .. Overriding.SelectMany(flags.FileThenFlags)
            .SelectMany(flag => flag.Option.Joins ? [flag.Option.Flag + flag.Value] : new[] { flag.Option.Flag, flag.Value }),
        One.Flag,
    ];
}
