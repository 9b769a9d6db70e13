using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>A macro's parameter, with its default if it has one.</summary>
internal sealed record MacroParameter(string Name, Code? Default);

/// <summary>What a <c>`define</c> says. <c>Parameters</c> is null when it takes no parentheses.</summary>
internal sealed record Macro(IReadOnlyList<MacroParameter>? Parameters, Code Body)
{
    /// <summary>Reads the text that follows the macro's name.</summary>
    public static Macro Parse(Code definition)
    {
        if (definition[0] is not { Text: "(", Spaces: 0 })
        {
            return new Macro(null, definition);
        }

        var parameters = definition.Inside(0).Split(",")
            .Select(parameter => new MacroParameter(parameter[0].Text, parameter[1].Text == "=" ? parameter[2..] : null));
        return new Macro([.. parameters], definition[definition.AfterBrackets(0)..]);
    }

    /// <summary>The body with its parameters replaced and its pieces joined, on the line of the use.</summary>
    public List<Token> Expand(Token use, List<Code> arguments, Func<string, bool> isMacro)
    {
        var values = Bind(use, arguments);
        var result = new List<Token>();
        bool joining = false;
        foreach (var token in Body)
        {
            if (token.Text == "``")
            {
                joining = token.Spaces == 0;
                continue;
            }

            var value = Substitute(token, values);
            for (int index = 0; index < value.Count; index++)
            {
                var next = value[index] with { Span = use.Span, Spaces = index == 0 ? token.Spaces : value[index].Spaces };
                bool join = joining && index == 0 && token.Spaces == 0 && result.Count > 0 && CanJoin(result[^1], next, isMacro);
                if (join)
                {
                    result[^1] = result[^1] with { Text = result[^1].Text + next.Text };
                }
                else
                {
                    result.Add(next);
                }
            }

            joining &= value.IsEmpty;
        }

        if (result.Count > 0)
        {
            result[0] = result[0] with { Spaces = use.Spaces };
        }

        return result;
    }

    /// <summary>A parameter may also name a macro, as in <c>`name</c>.</summary>
    private static Code Substitute(Token token, Dictionary<string, Code> values)
    {
        if (token.Kind == TokenKind.Directive && values.TryGetValue(token.Text[1..], out var name) && name[0].Kind == TokenKind.Word)
        {
            return Code.From([token with { Text = "`" + name[0].Text }, .. name[1..]]);
        }

        return values.TryGetValue(token.Text, out var value) ? value : Code.From([token]);
    }

    /// <summary>In <c>`A``b</c>, a macro <c>A</c> is expanded first; without one, the pieces name the macro <c>Ab</c>.</summary>
    private static bool CanJoin(Token left, Token right, Func<string, bool> isMacro) =>
        right.Kind is TokenKind.Word or TokenKind.Number
        && (left.Kind is TokenKind.Word or TokenKind.System or TokenKind.Number || (left.Kind == TokenKind.Directive && !isMacro(left.Text[1..])));

    private Dictionary<string, Code> Bind(Token use, List<Code> arguments)
    {
        var parameters = Parameters ?? [];
        var values = new Dictionary<string, Code>();
        for (int position = 0; position < parameters.Count; position++)
        {
            Code? given = position < Math.Max(arguments.Count, 1) ? arguments.ElementAtOrDefault(position) : null;
            values[parameters[position].Name] = (given is { IsEmpty: false } ? given : parameters[position].Default ?? given) ?? throw Mismatch(use.Span);
        }

        return arguments.Count <= parameters.Count ? values : throw Mismatch(use.Span);

        RefusalException Mismatch(SourceSpan span) => new(SourceDiagnostics.Malformed(
            $"the macro {use.Text} takes {parameters.Count} arguments, and is given {arguments.Count}",
            new Place(span)));
    }
}
