namespace Emu.Frontend.Sources;

/// <summary>
/// What names stand for, as far as tokens tell. Unlike <see cref="Declarations"/>, this follows no scopes, so a rewrite
/// that relies on it must stay right if two variables share a name.
/// </summary>
internal static class Names
{
    /// <summary>The variables that <c>for</c> loops count with.</summary>
    public static IEnumerable<string> Counters(Code code) => Enumerable.Range(0, code.Count)
        .Where(index => code[index].Text == "for")
        .SelectMany(index => code[(index + 2)..code.Find(index + 2, ";")].Split(","))
        .Select(start => start[Grammar.DeclaredName(start)].Text);

    /// <summary>Each assignment statement whose target starts with a name: the indices of that name and of the operator.</summary>
    public static IEnumerable<(int Name, int Operator)> Assignments(Code statements)
    {
        for (int index = 0; index < statements.Count; index = Math.Max(index + 1, statements.AfterBrackets(index)))
        {
            int end = AfterSelects(statements, index + 1);
            if (statements[index].Kind == TokenKind.Word && (Grammar.IsAssignment(statements[end]) || statements[end].Text is "++" or "--"))
            {
                yield return (index, end);
                index = statements.Find(end, ";");
            }
        }
    }

    /// <summary>The names that blocking assignments may change, also inside expressions, and as arguments of a task.</summary>
    public static IEnumerable<string> Changed(Code code)
    {
        for (int index = 0; index < code.Count; index++)
        {
            if (code[index].Kind == TokenKind.Word && (code[index - 1].Text is "++" or "--" || Changes(code[AfterSelects(code, index + 1)])))
            {
                yield return code[index].Text;
            }

            bool isTarget = code[index].Text == "{" && Changes(code[code.AfterBrackets(index)]);
            bool isCall = code[index].Text == "(" && code[index - 1].Kind == TokenKind.Word && code[code.AfterBrackets(index)].Text == ";";
            foreach (var token in isTarget || isCall ? code.Inside(index) : default)
            {
                yield return token.Text;
            }
        }

        static bool Changes(Token operation) => operation.Text is "++" or "--" || (Grammar.IsAssignment(operation) && operation.Text != "<=");
    }

    /// <summary>The name of a task or a function.</summary>
    public static string OfSubroutine(Code subroutine) => subroutine[subroutine.Find(0, "(", ";") - 1].Text;

    /// <summary>Whether an expression calls a function of the user's.</summary>
    public static bool HasCall(Code expression) =>
        Enumerable.Range(0, expression.Count).Any(index => expression[index].Kind == TokenKind.Word && expression[index + 1].Text == "(");

    /// <summary>Whether the name at an index is only asked for its type or its bounds, and not read.</summary>
    public static bool IsQueried(Code code, int name) =>
        code[name - 1].Text == "(" && code[name - 2].Text is "type" or "$bits" or "$size" or "$left" or "$right" or "$low" or "$high";

    /// <summary>The index after the selects and members that start at an index.</summary>
    public static int AfterSelects(Code code, int index) => code[index].Text switch
    {
        "[" => AfterSelects(code, code.AfterBrackets(index)),
        "." => AfterSelects(code, index + 2),
        _ => index,
    };
}
