using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using YamlDotNet.RepresentationModel;

namespace Emu.Farm.Suites;

/// <summary>One value of one axis of a matrix, and what it adds to a test's name.</summary>
internal sealed record Choice(string Label, ImmutableArray<Setting> Settings);

/// <summary>An item of <c>tests</c>, or the <c>defaults</c>, as written.</summary>
internal sealed record Entry(SourceSpan Span, ImmutableArray<Setting> Settings, ImmutableArray<ImmutableArray<Choice>> Axes);

/// <summary>A suite as written, with its design's files and lists expanded.</summary>
/// <param name="Path">From the working directory.</param>
/// <param name="DesignPath">The design file, or the suite itself.</param>
internal sealed record Suite(string Path, string DesignPath, ImmutableArray<Setting> Design, Entry Defaults, ImmutableArray<Entry> Entries);

/// <summary>Reads the YAML of a suite. A test's keys override the design's as flags would.</summary>
internal sealed class SuiteFile
{
    public const string Version = "1";

    private const string Kind = "suite file";
    private const string MatrixKey = "matrix";

    private static readonly string[] TopKeys = [DesignFile.VersionKey, "design", "defaults", "tests"];

    /// <summary>What a file list may hold. It cannot name a program to run.</summary>
    private static readonly ImmutableArray<Option> ListFlags = [.. DesignFile.Options, DesignFlags.List];

    private readonly string path;
    private readonly InputContext context;
    private readonly DesignFile yaml;

    private SuiteFile(string path, InputContext context)
    {
        this.path = path;
        this.context = context;
        yaml = new DesignFile(path, context, Kind);
    }

    /// <exception cref="RefusalException">It cannot be read, or is wrong.</exception>
    public static Suite Read(Setting file)
    {
        string path = file.AsPath();
        var reader = new SuiteFile(path, file.Context with { Folder = Path.GetDirectoryName(path) ?? "" });
        return reader.Read(reader.yaml.Parse(InputFile.ReadText(file, Kind)));
    }

    private static YamlNode? Find(YamlMappingNode keys, string key) =>
        keys.Children.TryGetValue(key, out var value) && !DesignFile.IsNull(value) ? value : null;

    private Suite Read(YamlMappingNode keys)
    {
        if (Find(keys, DesignFile.VersionKey) is { } node && yaml.Scalar(DesignFile.VersionKey, node) is not Version and var version)
        {
            throw new RefusalException(FarmDiagnostics.UnknownVersion(version, Version, yaml.At(node.Start)));
        }

        RefuseUnknown(keys, "the suite", TopKeys);
        var design = ReadDesign(Require(keys, "design", "the suite", "design: soc.yaml"));
        var defaults = Find(keys, "defaults") is { } shared ? ReadEntry("defaults", shared) : new Entry(default, [], []);
        var tests = Require(keys, "tests", "the suite", "tests: [{ name: smoke, seeds: 1..64 }]");
        if (tests is not YamlSequenceNode { Children.Count: > 0 } items)
        {
            throw WrongShape("tests", "a list of tests, each of which starts with '- '", tests);
        }

        return new Suite(path, design.DesignFile ?? path, [.. design.Found], defaults, [.. items.Select(ReadTest)]);
    }

    private SettingsReader ReadDesign(YamlNode design)
    {
        var reader = new SettingsReader(ListFlags);
        var inDesign = context with { InDesignFile = true };
        if (design is YamlScalarNode { Value: [not ('-' or '+'), ..] file })
        {
            reader.Read([new Word(file, yaml.At(design.Start))], inDesign);
            return reader;
        }

        var keys = design as YamlMappingNode ?? throw WrongShape("design", "the name of a design file, or the keys of one", design);
        RefuseUnknown(keys, "the design", DesignFile.Options.Select(option => option.Key!));
        foreach (var setting in SettingsOf(keys, DesignFile.Options))
        {
            reader.Add(setting with { Context = inDesign });
        }

        return reader;
    }

    private Entry ReadTest(YamlNode node)
    {
        var entry = ReadEntry("tests", node);
        Require((YamlMappingNode)node, SuiteKeys.Name.Flag, "a test", "name: smoke");
        return entry;
    }

    private Entry ReadEntry(string owner, YamlNode node)
    {
        var keys = node as YamlMappingNode ?? throw WrongShape(owner, "keys with values, as in { name: smoke, cycles: 1000 }", node);
        RefuseUnknown(keys, $"'{owner}'", SuiteKeys.OfTest.Select(option => option.Key!).Append(MatrixKey));
        return new Entry(
            yaml.At(node.Start),
            Expand(SettingsOf(keys, SuiteKeys.OfTest)),
            Find(keys, MatrixKey) is { } matrix ? [.. ReadMatrix(matrix)] : []);
    }

    private IEnumerable<ImmutableArray<Choice>> ReadMatrix(YamlNode node)
    {
        var keys = node as YamlMappingNode ?? throw WrongShape(MatrixKey, "keys with lists, as in { parameters: { WAYS: [1, 2] } }", node);
        var options = SuiteKeys.OfTest.Except(SuiteKeys.Clerical).ToDictionary(option => option.Key!);
        RefuseUnknown(keys, $"'{MatrixKey}'", options.Keys);
        foreach (var (keyNode, values) in keys)
        {
            var option = options[yaml.Scalar("a key", keyNode)];
            if (option.Shape != ValueShape.Pairs || values is not YamlMappingNode pairs)
            {
                yield return ReadAxis(option, option.Key!, values, value => value);
                continue;
            }

            foreach (var (name, list) in pairs)
            {
                yield return ReadAxis(option, yaml.Scalar(option.Key!, name), list, value => new YamlMappingNode(name, value));
            }
        }
    }

    private ImmutableArray<Choice> ReadAxis(Option option, string name, YamlNode values, Func<YamlNode, YamlNode> asWritten)
    {
        if (values is not YamlSequenceNode { Children.Count: > 0 } items)
        {
            throw WrongShape(name, "a list of the values to try, as in [1, 2]", values);
        }

        return [.. items.Select(item => new Choice($"{name}={yaml.Scalar(name, item).Trim('"')}", Expand(yaml.Read(option, option.Key!, asWritten(item)))))];
    }

    private IEnumerable<Setting> SettingsOf(YamlMappingNode keys, ImmutableArray<Option> options) =>
        keys.SelectMany(pair => options
            .Where(option => option.Key == yaml.Scalar("a key", pair.Key))
            .SelectMany(option => yaml.Read(option, option.Key!, pair.Value)));

    private static ImmutableArray<Setting> Expand(IEnumerable<Setting> settings)
    {
        var reader = new SettingsReader(ListFlags);
        foreach (var setting in settings)
        {
            reader.Add(setting);
        }

        return [.. reader.Found];
    }

    private YamlNode Require(YamlMappingNode keys, string key, string owner, string example) =>
        Find(keys, key) ?? throw new RefusalException(FarmDiagnostics.MissingKey(key, owner, example, yaml.At(keys.Start)));

    private void RefuseUnknown(YamlMappingNode keys, string owner, IEnumerable<string> known)
    {
        var unknown = keys.Children.Keys
            .Where(key => !known.Contains(yaml.Scalar("a key", key)))
            .Select(key => FarmDiagnostics.UnknownKey(yaml.Scalar("a key", key), owner, yaml.At(key.Start), known))
            .ToList();
        if (unknown.Count > 0)
        {
            throw new RefusalException(unknown);
        }
    }

    private RefusalException WrongShape(string key, string expected, YamlNode node) =>
        new(FarmDiagnostics.WrongShape(key, expected, yaml.At(node.Start)));
}
