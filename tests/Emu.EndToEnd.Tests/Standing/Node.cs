using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>An <c>emu node</c> process, with a state folder and a cache that no other process reads. Flags override its defaults.</summary>
internal sealed class Node(string name, params string[] flags) : IDisposable
{
    private readonly ScratchFolder folder = new();
    private Launch? process;

    public string Name => name;

    public string Address { get; private set; } = "";

    /// <summary>A command that runs the node's own in its place, such as <c>nsenter</c>.</summary>
    public string[] Wrapper { get; init; } = [];

    /// <summary>Where its logs go, from all of its starts.</summary>
    public string LogFile { get => field ?? folder["log"]; init; }

    public string StateFolder => folder["state"];

    public bool IsStarted => process is not null;

    public int ProcessId => process!.Id;

    /// <summary>Returns once the node has printed its address.</summary>
    public async Task<Node> StartAsync()
    {
        string[] logged = ["sh", "-c", "exec \"$@\" 2>>\"$0\"", LogFile];
        string[] command = [Launch.EmuProgram, "node", "--name", Name, "--port", "0", "--state", StateFolder, .. flags];
        process = new Launch("env", folder.Path, [$"EMU_CACHE={folder["cache"]}", .. logged, .. Wrapper, .. command]);
        string greeting = await process.FirstLine() ?? throw new InvalidOperationException(File.ReadAllText(LogFile));
        Address = greeting.Split(' ')[2];
        return this;
    }

    /// <summary>Reads on in the node's greeting, so it can be asked once.</summary>
    public async Task<Uri> DashboardAsync()
    {
        await process!.FirstLine();
        return new Uri((await process.FirstLine())!.Split(' ')[^1]);
    }

    public void Signal(string signal) => process!.Signal(signal);

    /// <summary>Returns once the process has ended.</summary>
    public async Task<Ended> EndAsync(string signal)
    {
        Signal(signal);
        using var ending = process!;
        process = null;
        return await ending.End() with { Errors = File.ReadAllText(LogFile) };
    }

    public void Dispose()
    {
        process?.Kill();
        process?.Dispose();
        folder.Dispose();
    }
}
