using Emu.Netlists.Diagnostics;

namespace Emu.TestBench;

/// <summary>Emu refused a request, or the design failed. The message is the one that the command line would show.</summary>
public sealed class BenchException : Exception
{
    internal BenchException(Diagnostic diagnostic)
        : base(diagnostic.ToString()) => Code = diagnostic.Id;

    private BenchException(DiagnosticException cause)
        : base(cause.Message, cause.InnerException) => Code = cause.Diagnostics[0].Id;

    /// <summary>The code of the diagnostic. That of a failed assertion or a <c>$fatal</c> is <c>EMU0501</c>.</summary>
    public string Code { get; }

    /// <summary>Does work whose refusals are of Emu's internal types.</summary>
    internal static T Around<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (DiagnosticException cause)
        {
            throw new BenchException(cause);
        }
    }

    internal static void Around(Action work) => Around(() =>
    {
        work();
        return true;
    });
}
