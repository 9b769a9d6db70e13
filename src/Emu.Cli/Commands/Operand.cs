using Emu.Cluster.Access;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Commands;

/// <summary>For commands that take one path, where the others take a design.</summary>
internal static class Operand
{
    /// <summary>Tells the flags and their values from the other words, wherever those stand.</summary>
    public static (List<string> Operands, Settings Flags) Separate(string[] arguments, ImmutableArray<Option> options, InputContext context)
    {
        List<string> operands = [];
        List<string> flags = [];
        bool isValue = false;
        foreach (string word in arguments)
        {
            bool isFlag = word.StartsWith('-') || (word.StartsWith('+') && options.Any(option => option.Flag.StartsWith('+')));
            (isValue || isFlag ? flags : operands).Add(word);
            isValue = !isValue && options.Any(option => option.Shape != ValueShape.Switch && (option.Flag == word || option.Aliases.Contains(word)));
        }

        return (operands, Settings.Read(flags, options, context.WorkingDirectory, context.Variables));
    }

    /// <summary>The path, if there is one, and the flags.</summary>
    public static (Setting? Path, Settings Flags) Split(
        string[] arguments, ImmutableArray<Option> options, InputContext context, string usage)
    {
        var (operands, flags) = Separate(arguments, options, context);
        return operands switch
        {
            [] => (null, flags),
            [var path] => (new Setting(DesignFlags.Source, "the path", path, default, context), flags),
            _ => throw new RefusalException(AccessDiagnostics.ExtraArgument(operands[1], usage)),
        };
    }

    /// <summary>For commands that take no path either.</summary>
    public static Settings FlagsAlone(string[] arguments, ImmutableArray<Option> options, Session session, string usage)
    {
        var (path, flags) = Split(arguments, options, new InputContext(session.WorkingDirectory, Environment.GetEnvironmentVariable), usage);
        return path is null ? flags : throw new RefusalException(AccessDiagnostics.ExtraArgument(path.Value, usage));
    }
}
