namespace Emu.Netlists.Diagnostics;

/// <summary>Carries diagnostics to the user. Any other exception is a fault in Emu.</summary>
internal abstract class DiagnosticException(ImmutableArray<Diagnostic> diagnostics, Exception? cause)
    : Exception(string.Join('\n', diagnostics), cause)
{
    public ImmutableArray<Diagnostic> Diagnostics { get; } = diagnostics;
}

/// <summary>The input is wrong, or cannot be emulated exactly: exit status 2.</summary>
internal sealed class RefusalException(params IEnumerable<Diagnostic> diagnostics) : DiagnosticException([.. diagnostics], null);

/// <summary>The machine, a tool or a node let Emu down: exit status 3.</summary>
internal sealed class InfrastructureException(Diagnostic diagnostic, Exception? cause = null) : DiagnosticException([diagnostic], cause);
