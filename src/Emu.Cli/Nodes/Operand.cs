using Emu.Cluster.Access;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Nodes;

/// <summary>For commands that take one path, where the others take a design.</summary>
internal static class Operand
{
    /// <summary>The path, wherever it stands, and the flags, each of which has a value.</summary>
    public static (Setting? Path, Settings Flags) Split(
        string[] arguments, ImmutableArray<Option> options, InputContext context, string usage)
    {
        Setting? path = null;
        var flags = new List<string>();
        bool needsValue = false;
        foreach (string word in arguments)
        {
            if (needsValue || word.StartsWith('-'))
            {
                flags.Add(word);
                needsValue = !needsValue && !word.Contains('=', StringComparison.Ordinal);
            }
            else
            {
                path = path is null
                    ? new Setting(DesignFlags.Source, "the path", word, default, context)
                    : throw new RefusalException(AccessDiagnostics.ExtraArgument(word, usage));
            }
        }

        var settings = Settings.Read(flags, options, context.WorkingDirectory, context.Variables);
        return (path, settings);
    }

    /// <summary>For commands that take no path either.</summary>
    public static Settings FlagsAlone(string[] arguments, ImmutableArray<Option> options, Session session, string usage)
    {
        var (path, flags) = Split(arguments, options, new InputContext(session.WorkingDirectory, Environment.GetEnvironmentVariable), usage);
        return path is null ? flags : throw new RefusalException(AccessDiagnostics.ExtraArgument(path.Value, usage));
    }
}
