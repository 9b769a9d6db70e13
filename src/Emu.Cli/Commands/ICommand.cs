using Emu.Cli.Plans;
using Emu.Cli.Platforms;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Commands;

/// <summary>Options that the help lists under one heading.</summary>
internal sealed record OptionGroup(string Title, ImmutableArray<Option> Options);

internal interface ICommand
{
    string Name { get; }

    /// <summary>What the usage line shows between the name and the flags.</summary>
    string Operands => Help.Design;

    /// <summary>One line, for the list of commands.</summary>
    string Purpose { get; }

    /// <summary>What the command's own help says before its flags.</summary>
    string Description { get; }

    /// <summary>A whole command line, with which the help ends.</summary>
    string Example { get; }

    ImmutableArray<OptionGroup> Groups { get; }

    /// <summary>The flags that name a file to write, which <c>--summary</c> must not name too.</summary>
    ImmutableArray<Option> Outputs => [];

    ExitStatus Execute(string[] arguments, Session session);
}

internal static class CommandExtensions
{
    public static Settings ReadSettings(this ICommand command, string[] arguments, Session session)
    {
        ImmutableArray<Option> options = [.. command.Groups.SelectMany(group => group.Options)];
        return PlanFile.Expand(Settings.Read(arguments, options, session.WorkingDirectory), options.Contains(PlatformFlags.Platform));
    }
}
