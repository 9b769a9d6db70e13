using System.ComponentModel;
using System.Diagnostics;
using Emu.Cluster.Coordination;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Nodes;

/// <summary>A node that this process started.</summary>
internal sealed class NodeProcess : IDisposable
{
    /// <summary>The exit status of a process that a signal ended is this plus the signal's number.</summary>
    private const int SignalStatus = 128;

    private static readonly TimeSpan TimeToJoin = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan TimeToLeave = TimeSpan.FromSeconds(1);

    private readonly Process process;
    private readonly CancellationTokenSource joining = new(TimeToJoin);

    /// <param name="name">What the user sees.</param>
    /// <param name="command">Starts it.</param>
    /// <param name="primary">The silo that it joins.</param>
    /// <param name="turn">It joins once this is over. Of two silos that join at once, Orleans makes one wait for seconds.</param>
    public NodeProcess(string name, NodeInvocation command, EmbeddedSilo primary, Task? turn = null)
    {
        Name = name;
        var start = new ProcessStartInfo(command.Program, command.Arguments) { RedirectStandardInput = true, RedirectStandardOutput = true };

        // A node's cores belong to its partitions: the threads of its links neither spin, nor hand work on without need.
        start.Environment.TryAdd("DOTNET_ThreadPool_UnfairSemaphoreSpinLimit", "0");
        start.Environment.TryAdd("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS", "1");
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception cause)
        {
            throw new InfrastructureException(ClusterDiagnostics.CannotStart(name, cause.Message), cause);
        }

        Id = process.Id;
        Lost = WatchAsync();
        Joined = JoinAsync(primary, turn ?? Task.CompletedTask);
    }

    public string Name { get; }

    public int Id { get; }

    public Task<NodeHandle> Joined { get; }

    /// <summary>Completes when the process has ended, with what to tell the user.</summary>
    public Task<Diagnostic> Lost { get; }

    /// <summary>Whether a signal ended it. Another process would then do, which is not so after an error of its own.</summary>
    public bool WasKilled => process.HasExited && process.ExitCode > SignalStatus;

    /// <summary>Whether a signal holds it. Only Linux tells.</summary>
    public bool IsSuspended
    {
        get
        {
            try
            {
                return File.ReadLines($"/proc/{Id}/status").Any(line => line.StartsWith("State:\tT", StringComparison.Ordinal));
            }
            catch (IOException)
            {
                return false;
            }
        }
    }

    /// <summary>Asks it to end, and does not wait.</summary>
    public void Dismiss()
    {
        try
        {
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // It has gone already.
        }
    }

    /// <summary>Returns once the process has ended.</summary>
    public void Dispose()
    {
        Dismiss();
        joining.Cancel();
        if (IsSuspended || !process.WaitForExit(TimeToLeave))
        {
            process.Kill(entireProcessTree: true);
        }

        Lost.Wait();
        process.Dispose();
        joining.Dispose();
    }

    private async Task<Diagnostic> WatchAsync()
    {
        await process.WaitForExitAsync().ConfigureAwait(false);
        int status = process.ExitCode;
        string how = status > SignalStatus ? $"was killed by signal {status - SignalStatus}" : $"ended with status {status}";
        return ClusterDiagnostics.NodeLost(Name, $"process {Id} {how}");
    }

    private async Task<NodeHandle> JoinAsync(EmbeddedSilo primary, Task turn)
    {
        var cancellation = joining.Token;
        try
        {
            process.StandardInput.WriteLine(new Handshake.Invitation(Name, primary.Port, primary.Secret).ToLine());
            await primary.Started.WaitAsync(cancellation).ConfigureAwait(false);
            await Task.WhenAny(turn, Lost).WaitAsync(cancellation).ConfigureAwait(false);
            process.StandardInput.WriteLine();
            while (await process.StandardOutput.ReadLineAsync(cancellation) is { } line)
            {
                if (Handshake.Arrival.Parse(line) is { } arrival)
                {
                    await primary.MeetAsync(arrival.Silo, cancellation);
                    return new NodeHandle(new NodeSpec { Name = Name, Port = arrival.GrpcPort, Shortcut = arrival.Shortcut }, arrival.Silo, Lost);
                }
            }

            throw new EndOfStreamException();
        }
        catch (Exception cause) when (cause is IOException or OperationCanceledException)
        {
            string reason = cause is IOException ? "its process ended" : $"it did not join within {TimeToJoin.TotalSeconds} s";
            throw new InfrastructureException(ClusterDiagnostics.CannotStart(Name, reason), cause);
        }
    }
}
