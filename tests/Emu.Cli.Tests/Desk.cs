using System.Text;
using System.Text.Json;
using Emu.Cli.Terminal;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Cli.Tests;

/// <summary>A folder in which commands are executed, in this process.</summary>
internal sealed class Desk : IDisposable
{
    public ScratchFolder Folder { get; } = new();

    public ContentCache Cache { get; init; } = ContentCache.ForUser();

    public JsonElement ReadJson(string name) => JsonElement.Parse(File.ReadAllText(Folder[name]));

    public (ExitStatus Status, string Output, string Errors) Execute(string[] arguments, bool onTerminal = false)
    {
        using var output = new MemoryStream();
        using var errors = new MemoryStream();
        using var screen = new Screen(errors, onTerminal);
        var status = CommandLine.Execute(arguments, new Session { Output = output, Screen = screen, WorkingDirectory = Folder.Path, Cache = Cache });
        return (status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(errors.ToArray()));
    }

    /// <summary>Checks the exit status, and returns all that was printed.</summary>
    public string Expect(ExitStatus expected, params string[] arguments)
    {
        var (status, output, errors) = Execute(arguments);
        Assert.True(status == expected, $"{status}: {errors}");
        return output + errors;
    }

    public void Dispose() => Folder.Dispose();
}
