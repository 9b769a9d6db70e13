using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli;

/// <summary>What the commands themselves have to say: EMU0150 to EMU0179.</summary>
internal static class CommandDiagnostics
{
    public static Diagnostic UnknownCommand(string name, IEnumerable<string> commands)
    {
        string help = Path.HasExtension(name)
            ? $"to emulate it, write: emu run {name}"
            : $"the nearest is '{Spelling.Nearest(name, [.. commands, "--help", "--schema", "--version"])}'";
        return Diagnostic.Error(150, $"unknown command '{name}'", help);
    }

    public static Diagnostic NotWritable(string flag, string path, string reason) =>
        Diagnostic.Error(151, $"cannot write '{path}': {reason}", $"give {flag} a file in a folder that you can write to");

    public static Diagnostic WouldOverwriteInput(string flag, string path) =>
        Diagnostic.Error(152, $"{flag} would overwrite '{path}', which looks like one of the design's files", $"give {flag} a name of its own");

    public static Diagnostic AlreadyThere(string path) =>
        Diagnostic.Error(158, $"'{path}' exists already, so nothing was written", "name another place, or remove it first");

    public static Diagnostic NeedsCut(string flag) =>
        Diagnostic.Notice(153, $"{flag} has no effect, since the design is not cut", "add --partitions N, or name instances with --cut");

    public static Diagnostic NeedsFlag(Setting use, Option needed) =>
        Diagnostic.Error(157, $"{use.Name} needs {needed.Flag}", $"add {needed.Usage}", use.Span.File is null ? [] : [new Place(use.Span)]);

    public static Diagnostic DoesNotGoWith(string flag, string other, string reason) =>
        Diagnostic.Error(159, $"{flag} does not go with {other}", reason);

    public static Diagnostic NoPlatformHere(Setting key) =>
        Diagnostic.Error(160, "this command cannot take the plan of a platform", "it is for plan, fpga build and run", new Place(key.Span));

    public static Diagnostic NoWorkingDirectory() =>
        Diagnostic.Error(161, "the working directory no longer exists, or cannot be read", "change to another with 'cd'");

    public static Diagnostic Interrupted(long? cycles) =>
        Diagnostic.Notice(154, cycles is null ? "interrupted" : $"interrupted after {cycles:N0} cycles", null);

    public static Diagnostic MachineFailed(Exception cause) =>
        Diagnostic.Error(155, $"the system refused an operation: {cause.Message}", "check the free disk space, the memory and the permissions");

    public static Diagnostic InternalError(Exception cause) =>
        Diagnostic.Error(156, $"internal error: {cause}", "this is a fault in Emu: please report it, with the command and this message");
}
