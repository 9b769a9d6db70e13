namespace Emu.Frontend.Sources;

/// <summary>
/// What names stand for, as far as tokens tell. Scopes and user-defined types are not followed, so a rewrite that
/// relies on this must stay right if two variables share a name.
/// </summary>
internal static class Names
{
    /// <summary>The ports, nets and variables that some code declares.</summary>
    public static HashSet<string> Signals(Code code)
    {
        var names = new HashSet<string>();
        for (int index = 0; index < code.Count; index++)
        {
            if (code[index].Text is "parameter" or "localparam" or "typedef")
            {
                index = code.Find(index, ";", ")");
            }
            else if (code[index].Text == "#")
            {
                index = Math.Max(index, code.AfterBrackets(index + 1) - 1);
            }
            else if (StartsDeclaration(code, index))
            {
                int end = code.Find(index, ";", ")");
                names.UnionWith(code[index..end].Split(",").Select(declarator => declarator[Grammar.DeclaredName(declarator)].Text));
                index = end;
            }
        }

        return names;
    }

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

    /// <summary>The name of a task or a function.</summary>
    public static string OfSubroutine(Code subroutine) => subroutine[subroutine.Find(0, "(", ";") - 1].Text;

    private static bool StartsDeclaration(Code code, int index) =>
        code[index].Text is "input" or "output" or "inout" or "wire" or "reg" or "logic" or "bit" or "byte" or "shortint" or "int" or "longint" or "integer"
        && code[index + 1].Text is not ("'" or ")") && code[index - 1].Text != "function" && code[index - 2].Text != "function";

    private static int AfterSelects(Code code, int index) => code[index].Text switch
    {
        "[" => AfterSelects(code, code.AfterBrackets(index)),
        "." => AfterSelects(code, index + 2),
        _ => index,
    };
}
