using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>An <c>emu node</c> process on free ports, with a state folder and a cache that no other process reads.</summary>
internal sealed class Node : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly string[] flags;
    private Launch? process;

    public Node(string name, params string[] flags)
    {
        Name = name;
        this.flags = flags;
    }

    public string Name { get; }

    public string Address { get; private set; } = "";

    public int ProcessId => process!.Id;

    /// <summary>Returns once the node has printed its address, which is another each time.</summary>
    public async Task<Node> StartAsync()
    {
        string[] command = [$"EMU_CACHE={folder["cache"]}", Launch.EmuProgram, "node", "--name", Name, "--port", "0", "--state", folder["state"]];
        process = new Launch("env", folder.Path, [.. command, .. flags]);
        string greeting = await process.FirstLine() ?? throw new InvalidOperationException((await process.End()).Errors);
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
        return await ending.End();
    }

    public void Dispose()
    {
        if (process is not null)
        {
            EndAsync("KILL").Wait();
        }

        folder.Dispose();
    }
}
