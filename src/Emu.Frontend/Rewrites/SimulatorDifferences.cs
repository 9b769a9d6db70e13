using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>Warns where Emu does what synthesis does, and a simulator may not. It changes nothing.</summary>
internal static class SimulatorDifferences
{
    public static Code Apply(Code unit, UnitContext context)
    {
        var signals = new Declarations(unit).Signals();
        var impure = Grammar.Subroutines(unit)
            .Where(item => item[0].Text == "function" && HasEffects(item, signals))
            .Select(Names.OfSubroutine)
            .ToHashSet();
        CheckCalls(unit, impure, context);
        for (int index = 0; index < unit.Count; index++)
        {
            if (unit[index].Text == "always" && unit[index + 1].Text == "@" && unit[index + 2].Text == "(")
            {
                CheckSensitivity(unit[index..Grammar.EndOfStatement(unit, index + 1)], signals, context);
            }
        }

        return unit;
    }

    private static bool HasEffects(Code function, HashSet<string> signals) =>
        function.Has("$display", "$write", "$fdisplay", "$fwrite", "$info", "$warning", "$error", "$fatal", "$finish", "$stop", "assert")
        || Names.Assignments(function).Select(write => function[write.Name].Text).Except(new Declarations(function).Signals()).Any(signals.Contains);

    /// <summary>The front end evaluates every operand of <c>?:</c>, <c>&amp;&amp;</c> and <c>||</c>.</summary>
    private static void CheckCalls(Code unit, HashSet<string> impure, UnitContext context)
    {
        var outer = new Stack<bool>();
        bool isConditional = false;
        foreach (var (index, token) in unit.Index())
        {
            if (token.Opens)
            {
                outer.Push(isConditional);
            }

            isConditional = token.Text switch
            {
                "?" => unit[index - 1].Kind != TokenKind.Number || token.Spaces > 0,
                "&&" or "||" => true,
                "," or ";" or "=" or "begin" => outer.TryPeek(out bool enclosing) && enclosing,
                _ when token.Closes => outer.TryPop(out bool before) && before,
                _ => isConditional,
            };
            bool takesSeed = token.Text is "$random" or "$urandom" && unit.CallAt(index).Arguments.Count > 0;
            bool steps = token.Text is "++" or "--" && unit[index + 1].Text != ";";
            if (isConditional && (takesSeed || steps || (impure.Contains(token.Text) && unit[index + 1].Text == "(")))
            {
                context.Reporter.Report(SourceDiagnostics.UnconditionalEffect(token.Text, token.Span));
            }
        }
    }

    private static void CheckSensitivity(Code block, HashSet<string> signals, UnitContext context)
    {
        var list = block.Inside(2);
        if (Grammar.IsClocked(block) || list.Has("*"))
        {
            return;
        }

        var body = block[block.AfterBrackets(2)..];
        string? missing = body
            .Where((token, index) => signals.Contains(token.Text) && body[index - 1].Text != ".")
            .Select(token => token.Text)
            .Except([.. list.Select(token => token.Text), .. Names.Counters(body), .. WrittenIn(body)])
            .FirstOrDefault();
        if (missing is not null)
        {
            context.Reporter.Report(SourceDiagnostics.IncompleteSensitivity(missing, block.Span));
        }
    }

    /// <summary>With the names in a concatenation that is assigned to.</summary>
    private static IEnumerable<string> WrittenIn(Code body) => Enumerable.Range(0, body.Count)
        .Where(index => body[index].Text == "{" && Grammar.IsAssignment(body[body.AfterBrackets(index)]))
        .SelectMany(index => body.Inside(index))
        .Concat(Names.Assignments(body).Select(write => body[write.Name]))
        .Select(token => token.Text);
}
