using Emu.Netlists.Diagnostics;

namespace Emu.Cli;

/// <summary>What an exception means to the user.</summary>
internal sealed record Failure(ExitStatus Status, ImmutableArray<Diagnostic> Diagnostics)
{
    private const int BrokenPipe = 32;

    public static Failure Of(Exception exception, CancellationToken cancellation) => exception switch
    {
        // Ctrl-C also reaches the compilers that Emu started, whose failures are then no news.
        _ when cancellation.IsCancellationRequested => new(ExitStatus.Interrupted, [CommandDiagnostics.Interrupted(null)]),
        AggregateException { InnerException: { } first } => Of(first, cancellation),
        RefusalException refusal => new(ExitStatus.InputRefused, refusal.Diagnostics),
        DiagnosticException fault => new(ExitStatus.EmuFailed, fault.Diagnostics),
        IOException { HResult: BrokenPipe } => new(ExitStatus.OutputClosed, []),
        IOException or UnauthorizedAccessException or OutOfMemoryException =>
            new(ExitStatus.EmuFailed, [CommandDiagnostics.MachineFailed(exception)]),
        _ => new(ExitStatus.EmuFailed, [CommandDiagnostics.InternalError(exception)]),
    };
}
