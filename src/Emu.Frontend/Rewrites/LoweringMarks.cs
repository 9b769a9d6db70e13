using Emu.Frontend.Lowering;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>Writes into the source what the lowering needs to know and Yosys would lose. <see cref="Marks"/> names the marks.</summary>
internal static class LoweringMarks
{
    public static Code Apply(Code unit, UnitContext context)
    {
        if (context.IsModule)
        {
            string name = unit[unit[1].Text is "automatic" or "static" ? 2 : 1].Text;
            context.AddFirst(Code.At(unit.Span, $"wire \\{Marks.EnterMarker}{name.TrimStart('\\')} = 1'b0;"));
            if (unit.Any(IsFloating))
            {
                context.AddFirst(Code.At(unit.Span, $"wire {Marks.FloatsMarker};"));
            }

            int end = unit[^2].Text == ":" ? unit.Count - 3 : unit.Count - 1;
            unit = Code.At(unit[end].Span, $"{unit[..end]} wire {Marks.LeaveMarker} = 1'b0; {unit[end..]}");
        }

        return unit.Rewrite((code, index) => JoinEdges(code, index, context));
    }

    /// <summary>A literal that is all <c>z</c>, which the pattern of a <c>casez</c> seldom is.</summary>
    public static bool IsFloating(Token token) =>
        token.Kind == TokenKind.Number && token.Text.ToLowerInvariant().TrimEnd('z', '_') is var radix
        && radix.Length < token.Text.Length && radix is "'" or "'b" or "'o" or "'d" or "'h" or "'sb" or "'so" or "'sd" or "'sh";

    /// <summary>
    /// A block that waits on several edges is given one made-up clock. It then keeps a simulator's meaning whatever its
    /// shape: several asynchronous branches, prints and memory writes during reset, variables that only the reset assigns.
    /// </summary>
    private static (Code, int)? JoinEdges(Code code, int index, UnitContext context)
    {
        if (code[index].Text != "always" || code[index + 1].Text != "@")
        {
            return null;
        }

        var events = code.Inside(index + 2).Split("or", ",").Select(edge => edge.WithoutParentheses()).ToList();
        bool areEdges = events.TrueForAll(edge => edge[0].Text is "posedge" or "negedge" or "edge" && !edge.Has("iff"));
        bool areSeveral = events.Count > 1 || events is [[{ Text: "edge" }, ..]];
        if (!areEdges || !areSeveral)
        {
            return null;
        }

        var span = code[index].Span;
        int body = code.AfterBrackets(index + 2);
        int end = Grammar.EndOfStatement(code, body);
        if (code[body..end].Has("$past") && !TryPutClockFirst(events, code[body..end]))
        {
            const string What = "$past, $rose, $fell, $stable or $changed in a block whose clock is unclear";
            const string Help = "move it to a block that waits for one edge";
            return (context.Sites.RefusingItem(SourceDiagnostics.Unsupported(What, Help, span)), end);
        }

        var bits = Code.Join(events.Select(edge => edge[0].Text switch
        {
            "posedge" => Code.At(span, $", 1'({edge[1..]})"),
            "negedge" => Code.At(span, $", ~1'({edge[1..]})"),
            _ => Code.At(span, $", 1'({edge[1..]}), ~1'({edge[1..]})"),
        }));
        return (Code.At(span, $"always @(posedge (^(* {Marks.EdgesAttribute} *){{{bits[1..]}}}))"), body);
    }

    /// <summary>The past moves only with a block's clock, which is the one edge whose signal the block does not read.</summary>
    private static bool TryPutClockFirst(List<Code> events, Code body)
    {
        var unread = events.Index().Where(edge => !body.Has(edge.Item[Grammar.DeclaredName(edge.Item)].Text)).ToList();
        if (unread is not [var (position, clock)] || clock[0].Text == "edge")
        {
            return false;
        }

        events.RemoveAt(position);
        events.Insert(0, clock);
        return true;
    }
}
