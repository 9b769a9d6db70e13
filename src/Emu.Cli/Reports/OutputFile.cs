using Emu.Cli.Commands;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Reports;

/// <summary>Vets a file that a command is to write, before the run and without harming what is there.</summary>
internal static class OutputFile
{
    private static readonly string[] InputExtensions = [".v", ".sv", ".vh", ".svh", ".f", ".yaml", ".yml", ".hex", ".mem", ".bin", ".elf"];

    private static readonly Option[] InputOptions =
        [DesignFlags.Source, StimulusFlags.Replay, StimulusFlags.UartInput, RunFlags.Plan, SnapshotSettings.Restore];

    /// <summary>The files that a run reads, and that their names alone may not give away.</summary>
    public static string[] InputsOf(Settings settings) =>
    [
        .. InputOptions.SelectMany(settings.FileThenFlags).Select(input => input.AsPath()),
        .. settings.FileThenFlags(StimulusFlags.Load).Select(load => StimulusSettings.ToProgram(load).File),
    ];

    public static void RefuseSharedPath(Settings settings, params IEnumerable<Option> options)
    {
        var outputs = options.Select(settings.Last).OfType<Setting>();
        if (outputs.GroupBy(output => output.Context.FullPath(output.AsPath())).FirstOrDefault(same => same.Count() > 1) is { } shared)
        {
            throw shared.Last().Refuse($"a file that {shared.First().Name} does not write");
        }
    }

    /// <summary>Refuses a path that cannot be written, or that would lose an input.</summary>
    /// <param name="inputs">The files that the run reads, relative to the working directory.</param>
    /// <returns>The full path.</returns>
    public static string Check(string flag, string path, IEnumerable<string> inputs, string workingDirectory)
    {
        string full = Path.GetFullPath(path, workingDirectory);
        if (Directory.Exists(full) || !Directory.Exists(Path.GetDirectoryName(full)))
        {
            string reason = Directory.Exists(full) ? "it is a folder" : "its folder does not exist";
            throw new RefusalException(CommandDiagnostics.NotWritable(flag, path, reason));
        }

        // In `--summary top.sv`, the user forgot the flag's value, and top.sv is not among the inputs.
        bool looksLikeInput = InputExtensions.Contains(Path.GetExtension(full), StringComparer.OrdinalIgnoreCase);
        if (File.Exists(full) && (looksLikeInput || inputs.Any(input => Target(Path.GetFullPath(input, workingDirectory)) == Target(full))))
        {
            throw new RefusalException(CommandDiagnostics.WouldOverwriteInput(flag, path));
        }

        return full;
    }

    public static FileStream Create(string flag, string path, IEnumerable<string> inputs, string workingDirectory)
    {
        try
        {
            return new FileStream(Check(flag, path, inputs, workingDirectory), FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(CommandDiagnostics.NotWritable(flag, path, cause.Message));
        }
    }

    /// <summary>Where a path leads, if it is a link.</summary>
    public static string Target(string path) =>
        new FileInfo(path) is { LinkTarget: not null } link ? link.ResolveLinkTarget(true)!.FullName : path;
}
