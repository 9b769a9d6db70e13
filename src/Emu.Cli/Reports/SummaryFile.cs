using Emu.Cli.Commands;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Reports;

/// <summary>Writes <c>--summary</c> however a command ends, so that a script never reads that of an earlier run.</summary>
internal sealed class SummaryFile(Session session) : IDisposable
{
    private FileStream? file;

    public static Option Option { get; } = new("--summary", null, "FILE", ValueShape.Text, "Write the outcome as JSON, however the run ends");

    public static ExitStatus Around(ICommand command, string[] arguments, Session session, Func<Settings, Summary> work)
    {
        using var file = new SummaryFile(session);
        Summary summary;
        try
        {
            summary = work(file.Open(command, arguments));
        }
        catch (Exception exception)
        {
            var failure = Failure.Of(exception, session.Cancellation);
            summary = new Summary(failure.Status, failure.Diagnostics);
        }

        summary.Tell(session.Screen);
        if (file.file is not null)
        {
            summary.WriteTo(file.file);
        }

        return summary.Exit;
    }

    public void Dispose() => file?.Dispose();

    private Settings Open(ICommand command, string[] arguments)
    {
        Settings settings;
        string[] inputs;
        try
        {
            settings = command.ReadSettings(arguments, session);
            inputs = OutputFile.InputsOf(settings);
        }
        catch (RefusalException)
        {
            OpenUnparsed(arguments);
            throw;
        }

        if (settings.Last(Option) is { } path)
        {
            // Creating the file empties it, so another flag's claim to it must show first.
            foreach (var output in command.Outputs)
            {
                OutputFile.RefuseSharedPath(settings, Option, output);
            }

            var saved = settings.FileThenFlags(SnapshotSettings.Save).Select(save => save.AsPath());
            file = OutputFile.Create(Option.Flag, path.AsPath(), [.. inputs, .. saved], session.WorkingDirectory);
        }

        return settings;
    }

    /// <summary>Finds the flag in a command line that has a mistake elsewhere.</summary>
    private void OpenUnparsed(string[] arguments)
    {
        var words = arguments.SelectMany(word => word.StartsWith(Option.Flag + "=", StringComparison.Ordinal) ? word.Split('=', 2) : [word]).ToList();
        int value = words.LastIndexOf(Option.Flag) + 1;
        if (value > 0 && words.ElementAtOrDefault(value) is [not '-', ..] path)
        {
            words.RemoveAt(value);
            file = OutputFile.Create(Option.Flag, path, words, session.WorkingDirectory);
        }
    }
}
