namespace Emu.Frontend.Sources;

/// <summary>A statement that assigns. For <c>++</c> and <c>--</c>, before or after the target, the value is empty.</summary>
internal readonly record struct AssignmentStatement(Code Target, string Operator, Code Value);

/// <summary>The left sides of assignments.</summary>
internal static class Targets
{
    /// <summary>The parts of a concatenation, from the most significant, or else the target itself.</summary>
    public static List<Code> PartsOf(Code target) =>
        target[0].Text == "{" && target[1].Text is not ("<<" or ">>") ? [.. target.Inside(0).Split(",").SelectMany(PartsOf)] : [target];

    /// <summary>Whether an index reads something that the target assigns.</summary>
    public static bool IndexesItself(Code target)
    {
        var assigned = target.Rewrite((code, index) => code[index].Text == "[" ? (default(Code), code.AfterBrackets(index)) : null);
        return assigned.Any(name => name.Kind == TokenKind.Word && Mentions(target, name) > Mentions(assigned, name));

        static int Mentions(Code code, Token name) => code.Count(token => token.Text == name.Text);
    }

    /// <summary>Offers each assignment statement to a function, which gives the one statement that replaces it, or null.</summary>
    public static Code RewriteAssignments(Code statements, Func<AssignmentStatement, Code?> rewrite) => statements.Rewrite((code, index) =>
    {
        if (AssignmentAt(code, index) is var (assignment, last))
        {
            return (rewrite(assignment) ?? code[index..last], last);
        }

        // What looks like an assignment in an expression is a comparison, or no statement.
        int end = code[index].Text == "return" ? code.Find(index, ";") : code.AfterBrackets(index);
        return end > index ? (code[index..end], end) : null;
    });

    private static (AssignmentStatement Statement, int End)? AssignmentAt(Code code, int index)
    {
        if (code[index].Text is "++" or "--" && EndOfTarget(code, index + 1) is var last && code[last].Text == ";")
        {
            return (new AssignmentStatement(code[(index + 1)..last], code[index].Text, default), last + 1);
        }

        int after = EndOfTarget(code, index);
        bool steps = code[after].Text is "++" or "--" && code[after + 1].Text == ";";
        if (after == index || !(steps || Grammar.IsAssignment(code[after])))
        {
            return null;
        }

        int end = code.Find(after, ";");
        return (new AssignmentStatement(code[index..after], code[after].Text, code[(after + 1)..end]), end + 1);
    }

    private static int EndOfTarget(Code code, int start) => code[start] switch
    {
        { Text: "{" } => code.AfterBrackets(start),
        { Kind: TokenKind.Word } => Names.AfterSelects(code, start + (code[start + 1].Text == "::" ? 3 : 1)),
        _ => start,
    };
}
