using Emu.Cli.Platforms;
using Emu.Cli.Reports;
using Emu.Fpga.Boards;
using Emu.Fpga.Mapping;
using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Forecasting;
using YamlDotNet.RepresentationModel;
using static Emu.Cli.Reports.YamlText;

namespace Emu.Cli.Plans;

/// <summary>
/// A plan as YAML. It has a design file's keys for partitions, and takes their place; beyond those, it gives
/// each partition its node and each channel its depth. Flags override it.
/// </summary>
internal static class PlanFile
{
    private const string Version = "1";
    private const string Kind = "plan file";

    private static readonly Option Placement = new("placement", "placement", "NODE", ValueShape.Pairs, "The node of each partition");
    private static readonly Option Depths = new("depths", "depths", "DEPTH", ValueShape.Pairs, "The depth of each channel");

    private static IEnumerable<Option> Keyed => RunFlags.Partitioning.Where(option => option.Key is not null);

    /// <summary>Reads the file that <c>--plan</c> names, if any, into the settings.</summary>
    /// <param name="settings">Those of the command.</param>
    /// <param name="takesPlatform">Whether the command has any use for the plan of a platform.</param>
    public static Settings Expand(Settings settings, bool takesPlatform)
    {
        if (settings.Last(RunFlags.Plan) is not { } file)
        {
            return settings;
        }

        // What the file says of single partitions and channels is for its own cut, nodes and depths.
        bool hasOwnCut = !RunFlags.Cutting.Any(IsFlagged);
        var all = Read(file);
        if (!takesPlatform && all.Find(setting => PlatformFlags.All.Contains(setting.Option)) is { } foreign)
        {
            throw new RefusalException(CommandDiagnostics.NoPlatformHere(foreign));
        }

        var read = all.Where(setting => setting.Option switch
        {
            var option when option == Placement => hasOwnCut && !IsFlagged(RunFlags.Nodes),
            var option when option == Depths => hasOwnCut && !IsFlagged(RunFlags.FifoDepth),
            _ => true,
        });
        return settings.Replace(setting => setting.Context.InDesignFile && Keyed.Contains(setting.Option), read);

        bool IsFlagged(Option option) => settings.Last(option) is { Context.InDesignFile: false };
    }

    public static PlanEdits ToEdits(Settings settings, int nodes)
    {
        string node = nodes > 1 ? $"a node from 1 to {nodes}" : "node 1, unless 'nodes' says that there are more";
        return new PlanEdits(
            [.. settings.FileThenFlags(Placement).Select(line => ToEdit(line, Math.Max(1, nodes), node))],
            [.. settings.FileThenFlags(Depths).Select(line => ToEdit(line, HostTiming.MostFifoDepth, $"a depth from 1 to {HostTiming.MostFifoDepth}"))]);
    }

    /// <summary>Whether a file that exists is a plan file, and so may be written over.</summary>
    public static bool IsAt(string path)
    {
        // A pipe or a terminal has no length, and reading it would wait.
        return File.Exists(path)
            && new FileInfo(OutputFile.Target(path)) is { Exists: true, Length: > 0 }
            && File.ReadLines(path).Any(line => line.StartsWith($"{DesignFile.PlanVersionKey}:", StringComparison.Ordinal));
    }

    public static string Format(Candidate candidate)
    {
        var plan = candidate.Assessment;
        var lines = new List<string>();
        lines.Add("# Use it with: emu run DESIGN --plan FILE. After an edit, see its rate with: emu plan DESIGN --plan FILE");
        lines.Add("# It changes how fast a run goes, and nothing else. Emu chooses whatever is left out.");
        lines.Add($"{DesignFile.PlanVersionKey}: {Version}");
        foreach (var option in Keyed)
        {
            if (ValuesOf(option, candidate.Variant).Select(Quote).ToList() is [_, ..] values)
            {
                lines.Add(Entry(option, values));
            }
        }

        if (plan.Job.Nodes > 1 && plan.PartitionNames.Distinct().Count() == plan.PartitionNames.Length)
        {
            lines.Add($"\n# The node of each partition, from 1.\n{Placement.Key}:");
            lines.AddRange(plan.PartitionNames.Zip(plan.Job.Placement, (name, node) => $"  {Quote(name)}: {node + 1}"));
        }

        if (!plan.Plan.Channels.IsEmpty)
        {
            lines.Add($"\n# The tokens that each channel holds, beyond its lookahead.\n{Depths.Key}:");
            lines.AddRange(plan.Job.Depths.Select((depth, channel) =>
                $"  {Quote(plan.ChannelNames[channel])}: {depth}  # at least {plan.Least.Depths[channel]}; width {plan.Plan.Channels[channel].Width}"));
        }

        return string.Join('\n', lines) + '\n';
    }

    public static string Format(Trial trial, Settings settings)
    {
        var plan = trial.Plan!;
        var platform = settings.Last(PlatformFlags.Platform)!;
        var places = plan.Plan.Partitions.SelectMany((partition, number) => PlatformText.PathsOf(plan, number).Select(path => (path, partition.Name)));
        string[] lines =
        [
            "# Use it with: emu fpga build DESIGN --plan FILE --out DIR. After an edit, see its rate with: emu plan DESIGN --plan FILE",
            $"{DesignFile.PlanVersionKey}: {Version}",
            $"{PlatformFlags.Platform.Key}: {Quote(BoardFile.IsName(platform.Value) ? platform.Value : platform.Context.FullPath(platform.AsPath()))}",
            $"{PlatformFlags.Devices.Key}: {trial.Devices}",
            $"{PlatformFlags.LinkPins.Key}: {trial.LinkPins}",
            $"{PlatformFlags.Refine.Key}: {PlatformFlags.NameOf(plan.Refining)}",
            $"{RunFlags.Lookahead.Key}: {settings.Last(RunFlags.Lookahead)?.Value ?? "on"}",
            .. settings.FlagsOrFile(PlatformFlags.Replace).Select(node => Quote(node.Value)).ToList() is [_, ..] nodes
                ? [Entry(PlatformFlags.Replace, nodes)]
                : Array.Empty<string>(),
            $"{PlatformFlags.Place.Key}:",
            .. places.Select(place => $"  {Quote(place.path)}: {place.Name}"),
        ];
        return string.Join('\n', lines) + '\n';
    }

    /// <summary>Only one way of cutting is in force, and the depth of each channel takes the place of one for all.</summary>
    private static IEnumerable<string> ValuesOf(Option option, Variant variant) => option switch
    {
        _ when option == RunFlags.Cut => variant.Options.Cut,
        _ when option == RunFlags.Lookahead => variant.Options.Lookahead ? [] : ["off"],
        _ when option == RunFlags.FifoDepth || (RunFlags.Cutting.Contains(option) && variant.Options.Partitions == 1) => [],
        _ => variant.Settings.FlagsOrFile(option).Select(setting => setting.Value),
    };

    private static PlanEdit ToEdit(Setting line, int most, string expected) =>
        Setting.ParseNumber(line.Value) is { } number && number >= 1 && number <= (ulong)most
            ? new PlanEdit(line.Name, (int)number, line.Span)
            : throw new RefusalException(PlanFileDiagnostics.BadNumber(line.Name, line.Value, expected, line.Span));

    private static List<Setting> Read(Setting file)
    {
        string path = file.AsPath();
        var context = file.Context with { InDesignFile = true };
        var yaml = new DesignFile(path, context, Kind);
        var keys = yaml.Parse(InputFile.ReadText(file, Kind));
        if (!keys.Children.TryGetValue(DesignFile.PlanVersionKey, out var version))
        {
            throw new RefusalException(PlanFileDiagnostics.NoVersion($"{DesignFile.PlanVersionKey}: {Version}", new SourceSpan(path, 1)));
        }

        if (yaml.Scalar(DesignFile.PlanVersionKey, version) is not Version and var other)
        {
            throw new RefusalException(PlanFileDiagnostics.UnknownVersion(other, Version, yaml.At(version.Start)));
        }

        Option[] options = [.. Keyed, .. PlatformFlags.All, Placement, Depths];
        var settings = new List<Setting>();
        foreach (var (keyNode, value) in keys.Children)
        {
            string key = yaml.Scalar("a key", keyNode);
            var option = Array.Find(options, option => option.Key == key);
            settings.AddRange(option switch
            {
                _ when key == DesignFile.PlanVersionKey => [],
                null => throw new RefusalException(PlanFileDiagnostics.UnknownKey(key, options.Select(known => known.Key!), yaml.At(keyNode.Start))),
                _ when option == Placement || option == Depths => ReadLines(yaml, option, value, context),
                _ => yaml.Read(option, key, value).Select(setting => setting.AsChoice()),
            });
        }

        return settings;
    }

    private static List<Setting> ReadLines(DesignFile yaml, Option option, YamlNode node, InputContext context)
    {
        if (node is not YamlMappingNode lines)
        {
            return DesignFile.IsNull(node) ? [] : throw new RefusalException(PlanFileDiagnostics.NotLines(option.Key!, option.Value, yaml.At(node.Start)));
        }

        var settings = new List<Setting>();
        var names = new HashSet<string>();
        foreach (var (key, value) in lines)
        {
            var span = yaml.At(key.Start);
            string typed = yaml.Scalar(option.Key!, key);
            string name = option == Placement
                ? typed
                : ChannelNames.Normalise(typed) ?? throw new RefusalException(PlanFileDiagnostics.NotAChannel(typed, span));
            settings.Add(names.Add(name)
                ? new Setting(option, name, yaml.Scalar(name, value), span, context)
                : throw new RefusalException(PlanFileDiagnostics.NamedTwice(name, span)));
        }

        return settings;
    }
}
