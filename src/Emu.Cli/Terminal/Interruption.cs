using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Emu.Cli.Terminal;

/// <summary>
/// Turns Ctrl-C, SIGTERM and SIGHUP into cancellation, so that the output is flushed and the nodes are stopped.
/// If that does not end the process, a second signal or a deadline does.
/// </summary>
internal sealed class Interruption : IDisposable
{
    public static readonly TimeSpan UsualDeadline = TimeSpan.FromSeconds(10);

    /// <summary><c>timeout</c> and some shells send one request as two signals.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromMilliseconds(300);

    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;
    private readonly TimeSpan deadline;
    private long firstSignalAt;

    public Interruption(TimeSpan deadline)
    {
        this.deadline = deadline;
        registrations = [On(PosixSignal.SIGHUP, 1), On(PosixSignal.SIGINT, 2), On(PosixSignal.SIGTERM, 15)];
    }

    public CancellationToken Token => source.Token;

    /// <summary>What a shell would report for the signal that came.</summary>
    public int ExitCode { get; private set; } = (int)ExitStatus.Interrupted;

    public void Dispose()
    {
        foreach (var registration in registrations)
        {
            registration.Dispose();
        }
    }

    private PosixSignalRegistration On(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
    {
        bool isFirst = Interlocked.CompareExchange(ref firstSignalAt, Stopwatch.GetTimestamp(), 0) == 0;
        if (isFirst)
        {
            ExitCode = 128 + number;
            Task.Delay(deadline).ContinueWith(_ => Environment.Exit(ExitCode), TaskScheduler.Default);
            _ = source.CancelAsync();
        }

        context.Cancel = isFirst || Stopwatch.GetElapsedTime(firstSignalAt) < Echo;
    });
}
