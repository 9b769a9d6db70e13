using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Farm.Suites;

/// <summary>Turns the entries of a suite into tests: one for each program at each point of the matrix.</summary>
/// <param name="flags">From the command line. They override the suite.</param>
/// <param name="interpret">Reads settings as <c>emu run</c> does.</param>
internal sealed class Expansion(Suite suite, ImmutableArray<Setting> flags, string workingDirectory, Func<Settings, Setup> interpret)
{
    public const long MostTrials = 10_000_000;

    /// <summary>Each is held in memory with all its settings, where a seed costs next to nothing.</summary>
    private const int MostTests = 100_000;

    private const long UsualWaveCycles = 200;

    /// <summary>Those that need another elaboration.</summary>
    private static readonly HashSet<Option> Structural =
        [.. DesignFlags.All.Except([DesignFlags.Plusarg, DesignFlags.Seed, DesignFlags.Init])];

    private static readonly HashSet<Option> Executing = [.. RunFlags.All.Remove(RunFlags.Cycles)];

    private readonly CriteriaReader criteria = new();

    /// <exception cref="RefusalException">A value is wrong.</exception>
    public ImmutableArray<Test> Tests()
    {
        var tests = new OrderedDictionary<string, Test>();
        long trials = 0;
        foreach (var test in suite.Entries.SelectMany(entry => Expand(entry, room: MostTests - tests.Count)))
        {
            if (!tests.TryAdd(test.Name, test))
            {
                throw new RefusalException(FarmDiagnostics.SameName(test.Name, tests[test.Name].Span, test.Span));
            }

            if (test.Seeds.Count > MostTrials - trials)
            {
                throw new RefusalException(FarmDiagnostics.TooMany(MostTrials, "tests", test.Span));
            }

            trials += test.Seeds.Count;
        }

        return [.. tests.Values];
    }

    /// <summary>The upper settings replace the lower, unless their option gathers values. Of plusargs, the first counts.</summary>
    private static ImmutableArray<Setting> Over(ImmutableArray<Setting> lower, ImmutableArray<Setting> upper)
    {
        var kept = lower.Where(
            below => below.Context.InDesignFile || Gathers(below.Option) || !upper.Any(above => above.Option.Key == below.Option.Key));
        return [.. upper.Where(IsPlusarg), .. kept, .. upper.Where(setting => !IsPlusarg(setting))];

        static bool IsPlusarg(Setting setting) => setting.Option == DesignFlags.Plusarg;

        static bool Gathers(Option option) =>
            option == SuiteKeys.Tags || Structural.Contains(option) || (option.Shape == ValueShape.Pairs && option != StimulusFlags.Load);
    }

    /// <summary>
    /// Unless the test says where its program goes, it is loaded. After a common start, it joins what the design has loaded.
    /// </summary>
    private static ImmutableArray<Setting> WithProgram(ImmutableArray<Setting> settings, Setting pattern, string path, string stem)
    {
        if (!settings.Any(setting =>
            setting.Option != SuiteKeys.Golden && setting.Value.Contains(SuiteKeys.ProgramMark, StringComparison.Ordinal)))
        {
            bool hasStart = settings.Any(setting => setting.Option == SuiteKeys.Start);
            var booted = settings.Where(setting => hasStart && setting.Option == StimulusFlags.Load && setting.Context.InDesignFile);
            settings =
            [
                .. settings,
                .. booted.Select(load => load with { Context = load.Context with { InDesignFile = false } }),
                pattern with { Option = StimulusFlags.Load, Value = SuiteKeys.ProgramMark },
            ];
        }

        return
        [
            .. settings.Select(setting => setting with
            {
                Value = setting.Value
                    .Replace(SuiteKeys.StemMark, stem, StringComparison.Ordinal)
                    .Replace(SuiteKeys.ProgramMark, path, StringComparison.Ordinal),
            }),
        ];
    }

    private IEnumerable<Test> Expand(Entry entry, int room)
    {
        var written = Over(Over(suite.Design, suite.Defaults.Settings), entry.Settings);
        var name = written.Last(setting => setting.Option == SuiteKeys.Name);
        IEnumerable<(string Name, ImmutableArray<Setting> Settings)> points =
            [(name.Value.Length > 0 ? name.Value : throw name.Refuse("a name"), written)];
        var axes = entry.Axes.IsEmpty ? suite.Defaults.Axes : entry.Axes;
        foreach (var axis in axes)
        {
            points = points.SelectMany(
                _ => axis, (point, choice) => ($"{point.Name}-{choice.Label}", Over(point.Settings, choice.Settings)));
        }

        var programs = written
            .Where(setting => setting.Option == SuiteKeys.Programs)
            .SelectMany(Globs.Find, (pattern, file) => (Pattern: pattern, file.Path, file.Stem))
            .DistinctBy(program => program.Path)
            .ToList();
        if (axes.Aggregate(Math.Max(1.0, programs.Count), (count, axis) => count * axis.Length) > room)
        {
            throw new RefusalException(FarmDiagnostics.TooMany(MostTests, "combinations of programs and matrix values", entry.Span));
        }

        if (programs.Count > 0)
        {
            points = points.SelectMany(
                _ => programs,
                (point, program) => ($"{point.Name}-{program.Stem.Replace('/', '-')}", WithProgram(
                    point.Settings, program.Pattern, program.Path, program.Stem)));
        }

        return points.Select(point => ToTest(entry, point.Name, Over(point.Settings, flags)));
    }

    private Test ToTest(Entry entry, string name, ImmutableArray<Setting> all)
    {
        var settings = new Settings(workingDirectory, suite.DesignPath, all);
        var structural = all.Where(setting => Structural.Contains(setting.Option)).ToList();
        ImmutableArray<Setting> booting =
            [.. all.Where(setting => setting.Context.InDesignFile || setting.Option == DesignFlags.Init || Structural.Contains(setting.Option))];
        return new Test
        {
            Name = name,
            Span = entry.Span,
            Setup = Interpret(all),
            Seeds = Seeds.Read(all.Where(setting => setting.Option.Key == SuiteKeys.Seeds.Key)),
            Tags = [.. settings.FileThenFlags(SuiteKeys.Tags).SelectMany(tags => tags.AsList()).Distinct()],
            Criteria = criteria.Read(settings),
            Start = settings.Last(SuiteKeys.Start) is { } start
                ? new CommonStart(Interpret(booting), start, KeyOf([.. booting, start]))
                : null,
            WaveCycles = settings.Last(SuiteKeys.FailureWaves)?.AsNumber(0) ?? UsualWaveCycles,
            WaveScopes = [.. settings.FlagsOrFile(StimulusFlags.WavesScope).SelectMany(scopes => scopes.AsList())],
            SeedsRandom = !settings.Has(DesignFlags.Seed),
            SeedsState = settings.Last(DesignFlags.Init)?.Value == "random",
            DesignKey = KeyOf(structural),
            KernelKey = KeyOf([.. structural, .. all.Where(setting => Executing.Contains(setting.Option))]),
            SettingsKey = KeyOf(all.Where(setting => !SuiteKeys.Clerical.Any(option => option.Key == setting.Option.Key))),
        };
    }

    /// <summary>The same words in another folder name other files. Folders count from the suite, so that the whole tree may move.</summary>
    private string KeyOf(IEnumerable<Setting> settings)
    {
        string home = Path.GetDirectoryName(Path.GetFullPath(suite.Path, workingDirectory))!;
        return ContentCache.KeyOf(settings.SelectMany(setting => new[]
        {
            setting.Option.Flag,
            setting.Context.InDesignFile ? "file" : "flag",
            Path.GetRelativePath(home, Path.Combine(workingDirectory, setting.Context.Folder)),
            setting.Value,
        }));
    }

    private Setup Interpret(ImmutableArray<Setting> all)
    {
        var seeded = all.Select(
            setting => setting.Option == DesignFlags.Init && setting.Value == "random" ? setting with { Value = "random:0" } : setting);
        var setup = interpret(new Settings(workingDirectory, suite.DesignPath, [.. seeded]));
        string folder = Path.GetDirectoryName(suite.Path) is [_, ..] parent ? parent : ".";
        return setup with { Design = setup.Design with { ImageDirectories = [.. setup.Design.ImageDirectories.Union([folder])] } };
    }
}
