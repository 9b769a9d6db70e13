using Emu.Frontend.Sources;
using Emu.Netlists;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// The front end stops at a net that has a level of its own, and ignores strengths. Such a net, like one with a weak constant
/// driver, becomes a wire with a pull. Other strengths are refused.
/// </summary>
internal static class NetKinds
{
    public static Code Apply(Code unit, UnitContext context)
    {
        int items = context.IsModule ? DesignUnit.EndOfHeader(unit) : 0;
        return unit.Rewrite((code, index) => code[index].Text switch
        {
            "tri0" or "tri1" or "supply0" or "supply1" when !IsStrength(code, index - 1) => Pulled(code, index, index < items, context),
            "assign" when IsStrength(code, index + 1) && WeakConstant(code, index) is { } pull => pull,
            "(" when IsStrength(code, index) => (Strength(code, index, context), code.AfterBrackets(index)),
            "trireg" => (Refuse("a trireg net", "use a latch", code[index].Span, context, "wire"), index + 1),
            "wand" or "triand" when code.Any(LoweringMarks.IsFloating) =>
                (Refuse("a wired AND in a module that drives 'z", "drive ones instead, or use a tri1 net", code[index].Span, context, "wire"), index + 1),
            "triand" => (Code.At(code[index].Span, $"wand"), index + 1),
            "trior" => (Code.At(code[index].Span, $"wor"), index + 1),
            _ => null,
        });
    }

    private static bool IsStrength(Code code, int bracket) =>
        code[bracket].Text == "(" && code[bracket + 2].Text is "," or ")" && code[bracket + 1].Text is [.. var level, '0' or '1']
        && level is "supply" or "strong" or "pull" or "weak" or "highz";

    private static Code Strength(Code code, int bracket, UnitContext context)
    {
        const string Help = "drive 'z to let go of a net, and give it a level with pullup or pulldown";
        return code[bracket - 1].Text is "pullup" or "pulldown" || code.Inside(bracket).All(token => token.Text is "," or "strong0" or "strong1")
            ? default
            : Refuse($"the drive strength ({code.Inside(bracket)})", Help, code[bracket].Span, context, "");
    }

    private static Code Refuse(string what, string help, SourceSpan span, UnitContext context, string standIn)
    {
        context.AddFirst(context.Sites.RefusingItem(SourceDiagnostics.Unsupported(what, help, span)));
        return Code.At(span, $"{standIn}");
    }

    private static (Code, int)? WeakConstant(Code code, int index)
    {
        int end = code.Find(index, ";");
        bool isWeak = code.Inside(index + 1).All(token => token.Text is "," or "weak0" or "weak1" or "pull0" or "pull1");
        var assignment = code[code.AfterBrackets(index + 1)..end];
        string value = string.Concat(assignment[2..].Select(token => token.Text));
        return isWeak && assignment[1].Text == "=" && value is "0" or "1" or "1'b0" or "1'b1"
            ? (Code.At(assignment.Span, $"{(value[^1] == '1' ? "pullup" : "pulldown")} ({assignment[..1]});"), end + 1)
            : null;
    }

    private static (Code, int) Pulled(Code code, int index, bool isInHeader, UnitContext context)
    {
        var span = code[index].Span;
        int end = code.Find(index, ";", ")");
        string gate = code[index].Text[^1] == '1' ? "pullup" : "pulldown";
        var pulls = Code.Join(code[index..end].Split(",")
            .TakeWhile(declarator => declarator[0].Text is not ("input" or "output" or "inout" or $"`{InoutPorts.DirectionMacro}"))
            .Select(declarator => declarator.Slice(Grammar.DeclaredName(declarator), 1))
            .Select(net => Code.At(span, $"{gate} {context.NewName("pull")} [$bits({net}) - 1:0] ({net});")));
        if (!isInHeader)
        {
            return (Code.At(span, $"wire {code[(index + 1)..end]}; {pulls}"), end + 1);
        }

        context.AddFirst(pulls);
        return (Code.At(span, $"wire"), index + 1);
    }
}
