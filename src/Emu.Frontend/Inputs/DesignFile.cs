using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace Emu.Frontend.Inputs;

/// <summary>Reads a YAML design file into the settings that the same flags would give.</summary>
/// <param name="path">As messages show it.</param>
/// <param name="context">Where its paths start.</param>
/// <param name="kind">What messages call it. Plan, cluster, suite, board and platform files are read in the same way.</param>
internal sealed class DesignFile(string path, InputContext context, string kind = "design file")
{
    public const string VersionKey = "version";
    public const string Version = "1";
    public const string PlanVersionKey = "plan_version";

    /// <summary>Every command takes every key, and uses those that it has flags for.</summary>
    public static ImmutableArray<Option> Options { get; } =
        [.. DesignFlags.All.AddRange(RunFlags.All).AddRange(StimulusFlags.All).Where(option => option.Key is not null)];

    public static List<Setting> Read(string path, string text, InputContext context)
    {
        var file = new DesignFile(path, context);
        return file.Read(file.Parse(text));
    }

    public static bool IsNull(YamlNode node) => node is YamlScalarNode { Style: ScalarStyle.Plain, Value: "" or "~" or "null" };

    public YamlMappingNode Parse(string text)
    {
        var stream = new YamlStream();
        var parser = new Parser(new StringReader(text));
        try
        {
            YamlBounds.Check(parser);
            stream.Load(new Parser(new StringReader(text)));
        }
        catch (AnchorNotFoundException cause)
        {
            // This one comes with no true place.
            throw new RefusalException(InputDiagnostics.BadYaml(kind, cause.Message, new SourceSpan(path, 0)));
        }
        catch (YamlException cause)
        {
            throw new RefusalException(FindPasted(text) ?? InputDiagnostics.BadYaml(kind, cause.Message, At(cause.Start)));
        }
        catch (Exception cause) when (cause is InvalidOperationException or ArgumentException)
        {
            // YamlDotNet fails in these ways on some brackets that are never closed.
            throw new RefusalException(InputDiagnostics.BadYaml(kind, "a bracket is not closed", At(parser.Current?.Start ?? default)));
        }

        return stream.Documents.Where(document => !IsNull(document.RootNode)).ToList() switch
        {
            [{ RootNode: YamlMappingNode keys }] => keys,
            [_, var second, ..] => throw new RefusalException(InputDiagnostics.BadYaml(kind, "it holds a second document", At(second.RootNode.Start))),
            _ => throw new RefusalException(InputDiagnostics.BadYaml(kind, "it holds no 'key: value' lines", new SourceSpan(path, 1))),
        };
    }

    /// <summary>What copying from a page or a chat leaves behind. YAML's own message would point elsewhere.</summary>
    private Diagnostic? FindPasted(string text)
    {
        foreach (var (index, line) in text.Split('\n').Index())
        {
            string? reason = line switch
            {
                _ when line.TrimStart(' ').StartsWith('\t') => "a line is indented with a tab",
                _ when line.Split('#')[0].Contains('\u00A0', StringComparison.Ordinal) => "a line holds a no-break space",
                _ when line.StartsWith("```", StringComparison.Ordinal) => "it holds a Markdown fence",
                _ => null,
            };
            if (reason is not null)
            {
                return InputDiagnostics.BadYaml(kind, reason, new SourceSpan(path, index + 1));
            }
        }

        return null;
    }

    private List<Setting> Read(YamlMappingNode keys)
    {
        if (keys.Children.ContainsKey(PlanVersionKey))
        {
            throw new RefusalException(InputDiagnostics.PlanAsDesign(path));
        }

        if (keys.Children.TryGetValue(VersionKey, out var version) && Scalar(VersionKey, version) != Version)
        {
            throw new RefusalException(InputDiagnostics.UnknownVersion(Scalar(VersionKey, version), At(version.Start)));
        }

        var settings = new List<Setting>();
        var unknown = new List<Diagnostic>();
        foreach (var (keyNode, value) in keys.Children)
        {
            string key = Scalar("a key", keyNode);
            if (Options.FirstOrDefault(option => option.Key == key) is { } option)
            {
                settings.AddRange(Read(option, key, value));
            }
            else if (key != VersionKey)
            {
                unknown.Add(InputDiagnostics.UnknownKey(key, At(keyNode.Start), Options.Select(known => known.Key!)));
            }
        }

        return unknown.Count == 0 ? settings : throw new RefusalException(unknown);
    }

    public IEnumerable<Setting> Read(Option option, string key, YamlNode value)
    {
        return (option.Shape, value) switch
        {
            _ when IsNull(value) => [],
            (ValueShape.List or ValueShape.Pairs, YamlSequenceNode items) => items.Select(item => Set(item, Scalar(key, item))),
            (ValueShape.Pairs, YamlMappingNode pairs) => pairs.Select(pair => Set(pair.Key, Pair(pair.Key, pair.Value))),
            _ => [Set(value, Scalar(key, value))],
        };

        Setting Set(YamlNode node, string text) => new(option, key, text, At(node.Start), context);

        string Pair(YamlNode name, YamlNode node) => node switch
        {
            _ when IsNull(node) => Scalar(key, name),
            YamlScalarNode { Style: ScalarStyle.Plain, Value: "true" or "True" or "TRUE" } => $"{Scalar(key, name)}=1",
            YamlScalarNode { Style: ScalarStyle.Plain, Value: "false" or "False" or "FALSE" } => $"{Scalar(key, name)}=0",
            _ => $"{Scalar(key, name)}={Scalar(key, node)}",
        };
    }

    public string Scalar(string key, YamlNode node) =>
        node is YamlScalarNode { Value: { } text }
            ? text
            : throw new RefusalException(InputDiagnostics.NotOneValue(key, node is YamlSequenceNode ? "list" : "mapping", At(node.Start)));

    public SourceSpan At(Mark mark) => new(path, (int)mark.Line);
}
