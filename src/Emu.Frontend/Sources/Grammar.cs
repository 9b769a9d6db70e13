namespace Emu.Frontend.Sources;

/// <summary>An <c>if</c> statement, taken apart. <c>Otherwise</c> is empty when it has no <c>else</c>.</summary>
internal readonly record struct Conditional(Code Condition, Code Then, Code Otherwise);

/// <summary>Finds where statements and processes end. That is all the structure that the rewrites need.</summary>
internal static class Grammar
{
    /// <summary>Names that Emu adds to a design start with this, and are hidden from the user.</summary>
    public const string Private = "emu$";

    public static bool IsAssertion(Token token) => token.Text is "assert" or "assume" or "cover" or "restrict";

    public static bool IsDirection(Token token) => token.Text is "input" or "output" or "inout" or "ref";

    public static bool IsAssignment(Token token) =>
        token.Text is "=" or "<=" or "+=" or "-=" or "*=" or "/=" or "%=" or "&=" or "|=" or "^=" or "<<=" or ">>=" or "<<<=" or ">>>=";

    /// <summary>Whether an item is a process that waits for edges.</summary>
    public static bool IsClocked(Code item) => item[0].Text == "always" && item[1].Text == "@" && item.Inside(2).Has("posedge", "negedge", "edge");

    public static IEnumerable<Code> Subroutines(Code unit)
    {
        for (int index = 0; index < unit.Count; index++)
        {
            if (unit[index].Text is "task" or "function" && EndOfItem(unit, index) is int end)
            {
                yield return unit[index..end];
            }
        }
    }

    /// <summary>The formals of a task or a function, whether its header or its body declares them, and the rest of its body.</summary>
    public static (List<Code> Formals, List<Code> Body) PartsOfSubroutine(Code item)
    {
        var text = item[(item.Find(0, ";") + 1)..item.Find(0, "endtask", "endfunction")];
        var body = StatementsOf(Code.At(item.Span, $"begin {text} end"));
        var formals = item.Inside(item.Find(0, "(", ";")).Split(",");
        formals.AddRange(body.Where(statement => IsDirection(statement[0])).SelectMany(statement => statement[..^1].Split(",")));
        return (formals, body.FindAll(statement => !IsDirection(statement[0])));
    }

    public static int EndOfStatement(Code code, int start, int depth = 0)
    {
        int next = start + 1;
        return Math.Min(code.Count, code[start].Text switch
        {
            _ when depth++ > Nesting.Deepest => throw Nesting.Refuse(code[start]),
            "" => start,
            "begin" => AfterLabel(code, AfterClosing(code, start, "end", "begin")),
            "fork" => AfterLabel(code, code.Find(next, "join", "join_any", "join_none") + 1),
            "case" or "casez" or "casex" or "randcase" => AfterClosing(code, start, "endcase", "case", "casez", "casex", "randcase"),
            "if" => EndOfIf(code, start, depth),
            "for" or "foreach" or "while" or "repeat" or "wait" => EndOfStatement(code, code.AfterBrackets(next), depth),
            "forever" => EndOfStatement(code, next, depth),
            "do" => code.Find(EndOfStatement(code, next, depth), ";") + 1,
            "@" or "#" or "##" => EndOfStatement(code, AfterTiming(code, start), depth),
            _ when IsAssertion(code[start]) => EndOfAssertion(code, start, depth),
            _ when code[start].Kind == TokenKind.Word && code[next].Text == ":" => EndOfStatement(code, next + 1, depth),
            _ => code.Find(start, ";") + 1,
        });
    }

    /// <summary>The index after a delay or an event control, such as <c>#1</c>, <c>#p.delay</c> or <c>@(posedge clk)</c>.</summary>
    public static int AfterTiming(Code code, int start)
    {
        int end = Math.Max(code.AfterBrackets(start + 1), start + 2);
        while (code[end].Text is "." or "::")
        {
            end += 2;
        }

        return code[end].Text.StartsWith('\'') && code[end].Kind == TokenKind.Number ? end + 1 : end;
    }

    /// <summary>The statements of a <c>begin</c> block, or else the one statement.</summary>
    public static List<Code> StatementsOf(Code statement)
    {
        if (statement[0].Text != "begin")
        {
            return [statement];
        }

        var body = statement[AfterLabel(statement, 1)..(AfterClosing(statement, 0, "end", "begin") - 1)];
        var statements = new List<Code>();
        for (int start = 0, end; start < body.Count; start = end)
        {
            end = EndOfStatement(body, start);
            statements.Add(body[start..end]);
        }

        return statements;
    }

    /// <summary>The index of the name in a declaration of one thing: the last word outside brackets, before any initialiser.</summary>
    public static int DeclaredName(Code declaration)
    {
        int name = 0;
        for (int index = 0, end = declaration.Find(0, "="); index < end; index = Math.Max(index + 1, declaration.AfterBrackets(index)))
        {
            name = declaration[index].Kind == TokenKind.Word ? index : name;
        }

        return name;
    }

    /// <summary>The items of a case statement: the labels with their colon, and the statement.</summary>
    public static IEnumerable<(Code Labels, Code Body)> ItemsOfCase(Code statement)
    {
        int index = statement.AfterBrackets(1);
        for (index += statement[index].Text == "inside" ? 1 : 0; index < statement.Count - 1;)
        {
            int body = statement[index].Text == "default" && statement[index + 1].Text != ":" ? index + 1 : statement.Find(index, ":") + 1;
            int end = Math.Max(body, EndOfStatement(statement, body));
            yield return (statement[index..body], statement[body..end]);
            index = end;
        }
    }

    public static Conditional ParseIf(Code statement)
    {
        int then = statement.AfterBrackets(1);
        int end = EndOfStatement(statement, then);
        return new Conditional(statement.Inside(1), statement[then..end], statement[(end + 1)..]);
    }

    /// <summary>
    /// Offers each process, subroutine and free-standing assertion of a unit to a function, which gives the items
    /// that replace it, or null.
    /// </summary>
    public static Code RewriteItems(Code unit, Func<Code, Code?> rewrite) => unit.Rewrite((code, index) =>
    {
        if (EndOfItem(code, index) is not int end)
        {
            return null;
        }

        var item = code[index..end];
        return rewrite(item) switch
        {
            null => (item, end),

            // The item may be the whole body of a generate construct, which then needs a block to hold several.
            { } items when code[index - 1].Text is ")" or "else" or ":" or "default" => (Code.At(item.Span, $"begin {items} end"), end),
            { } items => (items, end),
        };
    });

    /// <summary>The index after the item that starts at an index, if one of those that <see cref="RewriteItems"/> offers does.</summary>
    public static int? EndOfItem(Code code, int index) => code[index].Text switch
    {
        "always" or "initial" or "final" => EndOfStatement(code, index + 1),
        "function" or "task" when code[index - 1].Text is not ("import" or "export" or "extern" or "," or "context" or "pure")
            && code[index - 1].Kind != TokenKind.String => AfterLabel(code, code.Find(index, "endfunction", "endtask") + 1),
        _ when IsAssertion(code[index]) => EndOfStatement(code, index),
        _ when code[index + 1].Text == ":" && IsAssertion(code[index + 2]) && code[index].Kind == TokenKind.Word
            && code[index].Text != "default" => EndOfStatement(code, index),
        _ => null,
    };

    /// <summary>The index of the parenthesis that holds an assertion's condition, after any <c>property</c>, <c>final</c> or <c>#0</c>.</summary>
    public static int ConditionOfAssertion(Code code, int start) => code.Find(start, "(", ";");

    private static int AfterLabel(Code code, int index) => code[index].Text == ":" ? index + 2 : index;

    private static int AfterClosing(Code code, int start, string closing, params ReadOnlySpan<string> openings)
    {
        int depth = 1;
        int index = start + 1;
        for (; index < code.Count && depth > 0; index++)
        {
            depth += code[index].Text == closing ? -1 : openings.Contains(code[index].Text) ? 1 : 0;
        }

        return index;
    }

    /// <summary>A loop, since generated code has <c>else if</c> chains thousands long.</summary>
    private static int EndOfIf(Code code, int start, int depth)
    {
        int end = EndOfStatement(code, code.AfterBrackets(start + 1), depth);
        while (code[end].Text == "else" && code[end + 1].Text == "if")
        {
            end = EndOfStatement(code, code.AfterBrackets(end + 2), depth);
        }

        return code[end].Text == "else" ? EndOfStatement(code, end + 1, depth) : end;
    }

    private static int EndOfAssertion(Code code, int start, int depth)
    {
        int action = code.AfterBrackets(ConditionOfAssertion(code, start));
        if (code[action].Text == ";")
        {
            return action + 1;
        }

        int end = code[action].Text == "else" ? action : EndOfStatement(code, action, depth);
        return code[end].Text == "else" ? EndOfStatement(code, end + 1, depth) : end;
    }
}
