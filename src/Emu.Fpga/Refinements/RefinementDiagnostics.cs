using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Refinements;

/// <summary>Users' nodes that cannot stand in for an instance: EMU1620 to EMU1639.</summary>
internal static class RefinementDiagnostics
{
    public static Diagnostic CannotReplace(string node, string reason, SourceSpan span) => Diagnostic.Error(
        1620,
        $"'{node}' cannot stand in for the original: {reason}",
        "a node has P_tvalid, P_tready and P_tdata for each port P of the original but its clock, and may have a reset 'rst'",
        span.File is null ? [] : [new Place(span)]);

    public static Diagnostic WrongToken(string node, string port, Finding finding) => Diagnostic.Error(
        1621, $"'{node}' does not give the original's token stream: a token at '{port}' differs {finding.When}", finding.Help);

    public static Diagnostic ExtraneousDependency(string node, string port, Finding finding) => Diagnostic.Error(
        1622,
        $"'{node}' has an extraneous dependency: '{port}' has room and every input that it depends on, and gives no token {finding.When}",
        finding.Help);

    public static Diagnostic NotSelfCleaning(string node, string port, Finding finding) => Diagnostic.Error(
        1623,
        $"'{node}' is not self-cleaning: every output has given its token for a step, and that at '{port}' is not taken {finding.When}",
        finding.Help);
}
