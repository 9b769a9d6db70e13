using System.Text;
using Emu.Cli.Terminal;
using Emu.Netlists.Storage;

namespace Emu.Cli;

/// <summary>All that a command takes from the process around it.</summary>
internal sealed record Session
{
    /// <summary>Standard output.</summary>
    public required Stream Output { get; init; }

    /// <summary>Standard error.</summary>
    public required Screen Screen { get; init; }

    public required string WorkingDirectory { get; init; }

    public required ContentCache Cache { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Once it is cancelled: whether the user asked for that, and not the system or a terminal that has closed.</summary>
    public Func<bool> IsCtrlC { get; init; } = () => true;

    /// <summary>Writes a command's own result to standard output.</summary>
    public void Print(string line) => Output.Write(Encoding.UTF8.GetBytes(line + "\n"));
}
