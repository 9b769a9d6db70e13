using Emu.Cluster.Access;
using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Nodes;

/// <summary>Reads a YAML cluster file into the settings that the same flags would give. Any value may hold <c>${VARIABLE}</c>.</summary>
internal static class ClusterFile
{
    private const string Kind = "cluster file";
    private const string VersionKey = "cluster_version";
    private const string Version = "1";

    public static List<Setting> Read(Setting file, ImmutableArray<Option> options)
    {
        string path = file.AsPath();
        var context = file.Context with { Folder = Path.GetDirectoryName(path)!, InDesignFile = true };
        var yaml = new DesignFile(path, context, Kind);
        var keys = yaml.Parse(InputFile.ReadText(file, Kind));
        var settings = new List<Setting>();
        var mistakes = new List<Diagnostic>();
        if (!keys.Children.TryGetValue(VersionKey, out var version))
        {
            mistakes.Add(AccessDiagnostics.UnknownVersion(VersionKey, null, Version, new SourceSpan(path, 1)));
        }
        else if (yaml.Scalar(VersionKey, version) is not Version and var other)
        {
            throw new RefusalException(AccessDiagnostics.UnknownVersion(VersionKey, other, Version, yaml.At(version.Start)));
        }

        foreach (var (keyNode, value) in keys.Children)
        {
            string key = yaml.Scalar("a key", keyNode);
            if (options.FirstOrDefault(option => option.Key == key) is { } option)
            {
                settings.AddRange(yaml.Read(option, key, value).Select(Expand));
            }
            else if (key != VersionKey)
            {
                mistakes.Add(
                    AccessDiagnostics.UnknownKey(key, [VersionKey, .. options.Select(known => known.Key!)], yaml.At(keyNode.Start)));
            }
        }

        return mistakes.Count == 0 ? settings : throw new RefusalException(mistakes);

        Setting Expand(Setting setting) => setting with { Value = context.Expand(setting.Value, setting.Span, bareToo: false) };
    }
}
