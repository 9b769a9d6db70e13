using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Refuses what means one thing for a string and another for the padded vector that stands in for it. It runs once
/// prints and initial blocks have taken apart the concatenations that they can.
/// </summary>
internal static class StringOperators
{
    public static Code Apply(Code unit, UnitContext context) => !unit.Any(token => token.Ends == StringKind.Padded) ? unit : unit.Rewrite((code, index) =>
    {
        if (Grammar.EndOfItem(code, index) is int end)
        {
            var item = code[index..end];
            return (FirstMisuse(item) is { } reason ? context.Sites.RefuseItem(item, reason) : item, end);
        }

        // What is left are declarations and continuous assignments.
        if (code[index].Text == "=" && code.Find(index, ";", ")") is var last && code[last].Text == ";" && FirstMisuse(code[index..last]) is { } misuse)
        {
            return (Code.At(code[index].Span, $"{code[index..last]}; {context.Sites.RefusingItem(misuse)}"), last + 1);
        }

        return null;
    });

    private static Diagnostic? FirstMisuse(Code code)
    {
        var assignments = Names.Assignments(code).Select(write => write.Operator).ToHashSet();
        var brackets = new Stack<int>();
        for (int index = 0; index < code.Count; index++)
        {
            if (code[index].Opens)
            {
                brackets.Push(index);
            }

            int start = code[index].Closes && brackets.TryPop(out int opening) ? opening - 1 : index;
            if (code[index].Ends == StringKind.Padded && Misuse(code, StartOfPath(code, start), index, brackets, assignments) is var (what, help))
            {
                return SourceDiagnostics.Unsupported(what, help, code[index].Span);
            }
        }

        return null;
    }

    private static int StartOfPath(Code code, int name) => code[name - 1].Text is "." or "::" ? StartOfPath(code, name - 2) : name;

    private static (string What, string Help)? Misuse(Code code, int first, int last, Stack<int> brackets, HashSet<int> assignments)
    {
        // A foreach in an initial block has become questions about the type.
        if (code[last + 1].Text == "[" || (code[first - 2].Text == "type" && code[first - 1].Text == "("))
        {
            return ("taking the characters of a string variable", "keep the text in an array of bytes, or in a vector");
        }

        if (Orders(first - 1) || Orders(last + 1))
        {
            return ("ordering string variables", "compare them with == or !=");
        }

        bool isJoined = brackets.TryPeek(out int brace) && code[brace].Text == "{" && code[brace - 1].Text is not ("'" or "inside")
            && code[first - 1].Text is "{" or "," && code[last + 1].Text is "," or "}";
        return isJoined ? ("joining strings here", "join them in an assignment of an initial block, print the parts, or use vectors") : null;

        bool Orders(int index) => code[index].Text is "<" or "<=" or ">" or ">=" && !assignments.Contains(index);
    }
}
