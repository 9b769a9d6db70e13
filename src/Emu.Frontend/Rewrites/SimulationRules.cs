using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Removes what a synthesis tool obeys and a simulator does not, and respells what the
/// front end lacks. Afterwards every process starts with <c>always</c>, <c>initial</c> or <c>final</c>.
/// </summary>
internal static class SimulationRules
{
    public static Code Apply(Code unit, UnitContext context)
    {
        unit = unit.Rewrite(DropSynthesisHints).Rewrite((code, index) => Respell(code, index, context));
        return Delays.Drop(unit, context).Rewrite(RetypeStringVariables);
    }

    /// <summary>A simulator takes the first item that matches, and holds values when none does, whatever the hints say.</summary>
    private static (Code, int)? DropSynthesisHints(Code code, int index) => code[index].Text switch
    {
        "(" when code[index + 1] is { Text: "*", Spaces: 0 } && code[index + 2].Text != ")" => (default, code.AfterBrackets(index)),
        "unique" or "unique0" or "priority" when code[index + 1].Text is "case" or "casez" or "casex" or "if" => (default, index + 1),
        "timeunit" or "timeprecision" => (default, code.Find(index, ";") + 1),
        "specify" => (default, code.Find(index, "endspecify") + 1),
        "covergroup" => (default, code.Find(index, "endgroup") is var end && code[end + 1].Text == ":" ? end + 3 : end + 1),

        // The front end would infer no latch in always_comb, and lets no initial block write what these write.
        "always_comb" or "always_latch" => (Code.At(code[index].Span, $"always @*"), index + 1),
        "always_ff" => (Code.At(code[index].Span, $"always"), index + 1),
        _ => null,
    };

    private static (Code, int)? Respell(Code code, int index, UnitContext context)
    {
        var span = code[index].Span;
        switch (code[index].Text)
        {
            case "import" or "export" when code[index + 1].Kind == TokenKind.String:
                throw new RefusalException(SourceDiagnostics.Dpi(span));
            case "repeat" when code[index - 1].Text is not ("=" or "<="):
                string left = context.NewName("repeat");
                var count = code.Inside(index + 1);

                // The cast keeps the count at its own width, which the assignment would widen.
                var loop = Code.At(span, $"for (longint {left} = type({count})'({count}); {left} > 0; {left}--)");
                return (loop, code.AfterBrackets(index + 1));
            case "$onehot" or "$onehot0" or "$isunknown" or "$rose" or "$fell" or "$stable" or "$changed" or "$sampled"
                when code.CallAt(index) is ([var argument], var end):
                var value = argument.Rewrite((inner, position) => Respell(inner, position, context));
                return (code[index].Text switch
                {
                    "$onehot" => Code.At(span, $"($countones({value}) == 1)"),
                    "$onehot0" => Code.At(span, $"($countones({value}) <= 1)"),
                    "$isunknown" => Code.At(span, $"1'b0"),
                    "$rose" => Code.At(span, $"(1'({value}) && !$past(1'({value})))"),
                    "$fell" => Code.At(span, $"(!1'({value}) && $past(1'({value})))"),
                    "$stable" => Code.At(span, $"(({value}) == $past({value}))"),
                    "$changed" => Code.At(span, $"(({value}) != $past({value}))"),
                    _ => Code.At(span, $"({value})"),
                }, end);
            default:
                return null;
        }
    }

    /// <summary>Parameters stay strings. So do those in functions, since only a function that is evaluated during elaboration can have them.</summary>
    private static (Code, int)? RetypeStringVariables(Code code, int index) => code[index].Text switch
    {
        "function" when Grammar.EndOfItem(code, index) is int end => (code[index..end], end),
        "#" when code.AfterBrackets(index + 1) is var end => (code[index..end], end),
        "string" when code[index - 1].Text is not ("parameter" or "localparam" or "typedef")
            && code[index + 1].Kind == TokenKind.Word => (Code.At(code[index].Span, $"{Strings.Type}"), index + 1),
        _ => null,
    };
}
