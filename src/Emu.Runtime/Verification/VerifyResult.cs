using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Verification;

/// <summary>The first difference from the uncut interpreter.</summary>
/// <param name="Cycle">Counted from zero.</param>
/// <param name="Signal">A path below the top, or a few words for what has none.</param>
/// <param name="Expected">What the interpreter had.</param>
/// <param name="Actual">What the run had.</param>
/// <param name="Span">Where the signal is driven.</param>
internal sealed record Mismatch(long Cycle, string Signal, string Expected, string Actual, SourceSpan Span = default)
{
    public Diagnostic Diagnostic => RunDiagnostics.Differs(this);
}

/// <param name="Run">The run under test. A mismatch ends it as <see cref="RunStatus.Failed"/>, with no failure of the design's own.</param>
/// <param name="Mismatch">Null when the two agreed for as long as the run went.</param>
internal sealed record VerifyResult(RunResult Run, Mismatch? Mismatch);
