using Emu.Frontend.Lowering;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Tasks;

/// <summary>Writes into the source what the lowering needs to know and Yosys would lose. <see cref="YosysRecipe"/> names the marks.</summary>
internal static class LoweringMarks
{
    public static Code Apply(Code unit, UnitContext context)
    {
        if (context.IsModule)
        {
            string name = unit[unit[1].Text is "automatic" or "static" ? 2 : 1].Text;
            context.AddFirst(Code.At(unit.Span, $"wire \\{YosysRecipe.EnterMarker}{name.TrimStart('\\')} = 1'b0;"));
            if (unit.Any(IsFloating))
            {
                context.AddFirst(Code.At(unit.Span, $"wire {YosysRecipe.FloatsMarker};"));
            }

            int end = unit[^2].Text == ":" ? unit.Count - 3 : unit.Count - 1;
            unit = Code.At(unit[end].Span, $"{unit[..end]} wire {YosysRecipe.LeaveMarker} = 1'b0; {unit[end..]}");
        }

        return unit.Rewrite(JoinEdges);
    }

    /// <summary>A literal that is all <c>z</c>, which the pattern of a <c>casez</c> seldom is.</summary>
    public static bool IsFloating(Token token) =>
        token.Kind == TokenKind.Number && token.Text.ToLowerInvariant().TrimEnd('z', '_') is var radix
        && radix.Length < token.Text.Length && radix is "'" or "'b" or "'o" or "'d" or "'h" or "'sb" or "'so" or "'sd" or "'sh";

    /// <summary>
    /// A block that waits on several edges is given one made-up clock. It then keeps a simulator's meaning whatever its
    /// shape: several asynchronous branches, prints and memory writes during reset, variables that only the reset assigns.
    /// </summary>
    private static (Code, int)? JoinEdges(Code code, int index)
    {
        if (code[index].Text != "always" || code[index + 1].Text != "@")
        {
            return null;
        }

        var events = code.Inside(index + 2).Split("or", ",").Select(edge => edge.WithoutParentheses()).ToList();
        if (events.Count == 0 || events is [[{ Text: not "edge" }, ..]] || !events.TrueForAll(edge => edge[0].Text is "posedge" or "negedge" or "edge" && !edge.Has("iff")))
        {
            return null;
        }

        var span = code[index].Span;
        var bits = Code.Join(events.Select(edge => edge[0].Text switch
        {
            "posedge" => Code.At(span, $", 1'({edge[1..]})"),
            "negedge" => Code.At(span, $", ~1'({edge[1..]})"),
            _ => Code.At(span, $", 1'({edge[1..]}), ~1'({edge[1..]})"),
        }));
        return (Code.At(span, $"always @(posedge (^(* {YosysRecipe.EdgesAttribute} *){{{bits[1..]}}}))"), code.AfterBrackets(index + 2));
    }
}
