using System.Text;
using Emu.Cli.Terminal;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Cli.Tests.Nodes;

/// <summary>A session in a folder of its own.</summary>
public abstract class NodeTest : IDisposable
{
    private readonly MemoryStream printed = new();

    private protected NodeTest() => Session = new Session
    {
        Output = printed,
        Screen = new Screen(printed, isTerminal: false),
        WorkingDirectory = Folder.Path,
        Cache = new ContentCache(Folder["cache"]),
    };

    private protected ScratchFolder Folder { get; } = new();

    private protected Session Session { get; }

    public void Dispose()
    {
        Session.Screen.Dispose();
        printed.Dispose();
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Runs a command, checks its status, and returns all that it wrote.</summary>
    private protected string Execute(ExitStatus expected, params string[] arguments)
    {
        printed.SetLength(0);
        var status = CommandLine.Execute(arguments, Session);
        string text = Encoding.UTF8.GetString(printed.ToArray());
        Assert.True(status == expected, text);
        return text;
    }
}
