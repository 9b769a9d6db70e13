using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Emu.Testing;

/// <summary>A Redis of the test's own, on a free loopback port, with persistence on.</summary>
internal sealed class RedisServer : IDisposable
{
    private readonly ScratchFolder folder = new();

    /// <summary>Bound and never listening, it keeps the port from being given out while the server is down.</summary>
    private readonly Socket placeholder = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private Process? process;

    /// <param name="settings">Lines for its configuration file, which override the usual ones.</param>
    public RedisServer(string settings = "")
    {
        placeholder.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        int port = ((IPEndPoint)placeholder.LocalEndPoint!).Port;
        folder.Write("redis.conf", $"bind 127.0.0.1\nport {port}\ndir \"{folder.Path}\"\nappendonly yes\nsave \"\"\n{settings}\n");
        Start();
    }

    public string Address => placeholder.LocalEndPoint!.ToString()!;

    public void Start()
    {
        process = Process.Start(new ProcessStartInfo("redis-server", [folder["redis.conf"]]) { RedirectStandardOutput = true })!;
        for (string log = ""; !log.Contains("Ready to accept connections", StringComparison.Ordinal);)
        {
            log += (process.StandardOutput.ReadLine() ?? throw new InvalidOperationException($"Redis did not start:\n{log}")) + "\n";
        }

        _ = process.StandardOutput.ReadToEndAsync();
    }

    public void Kill()
    {
        process?.Kill();
        process?.WaitForExit();
        process?.Dispose();
        process = null;
    }

    /// <summary>Gives the server a command, as an operator would.</summary>
    public string Command(params string[] words) => Tool.Run(folder.Path, "redis-cli", ["-u", $"redis://{Address}", .. words]);

    public void Dispose()
    {
        Kill();
        placeholder.Dispose();
        folder.Dispose();
    }
}
