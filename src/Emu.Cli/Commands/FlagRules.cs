using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Commands;

/// <summary>Refuses flags that would do nothing. A file may prepare what only a flag turns on, so only flags are held to these rules.</summary>
internal static class FlagRules
{
    public static void Require(Settings settings, Option needed, IEnumerable<Option> neededBy)
    {
        if (settings.Last(needed) is null && neededBy.Select(settings.Last).FirstOrDefault(use => use is { Context.InDesignFile: false }) is { } use)
        {
            throw new RefusalException(CommandDiagnostics.NeedsFlag(use, needed));
        }
    }

    /// <summary>For a mode of a command. It lists what it reads, so a flag that the command gains later is refused until the mode takes it.</summary>
    public static void AllowOnly(Settings settings, IEnumerable<Option> read, Func<string, Diagnostic> refusal)
    {
        var allowed = read.Select(option => option.Flag).ToHashSet();
        if (settings.Flags.FirstOrDefault(flag => !allowed.Contains(flag.Option.Flag)) is { } stray)
        {
            throw new RefusalException(refusal(stray.Name));
        }
    }
}
