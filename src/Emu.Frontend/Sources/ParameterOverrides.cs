using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>Applies <c>-G</c> by replacing the defaults of the top's parameters, so that the values never pass through a Yosys command.</summary>
internal static class ParameterOverrides
{
    public static Code Apply(DesignUnit top, IReadOnlyDictionary<string, string> values)
    {
        var code = top.Code;
        foreach (var (name, text) in values)
        {
            var declared = Declarations(code);
            if (!declared.TryGetValue(name, out var initialiser))
            {
                throw new RefusalException(SourceDiagnostics.UnknownParameter(name, top.Name!, Spelling.Nearest(name, declared.Keys), code.Span));
            }

            var span = new SourceSpan($"-G{name}={text}", 0);
            var value = Code.At(span, $"{SourceText.FromUnicode(text)}");
            bool balanced = value.Count(token => token.Opens) == value.Count(token => token.Closes);
            if (value.IsEmpty || !balanced || value.Find(0, ",", ";", ")") < value.Count
                || value.Any(token => token.Kind == TokenKind.Directive || (token.Kind == TokenKind.String && !StringLiteral.IsClosed(token.Text))))
            {
                throw new RefusalException(SourceDiagnostics.Malformed($"the value of the parameter '{name}' is not one expression", new Place(span)));
            }

            code = Code.At(span, $"{code[..initialiser.Start]} = {LongDecimals.Widen(value)} {code[initialiser.End..]}");
        }

        return code;
    }

    /// <summary>For each parameter, where its <c>= default</c> is or would be. With a list in the header, those in the body are local.</summary>
    private static Dictionary<string, Range> Declarations(Code code)
    {
        var declared = new Dictionary<string, Range>();
        int header = DesignUnit.EndOfHeader(code);
        int hash = code[..header].Find(0, "#");
        if (hash < header)
        {
            AddList(hash + 2, code.AfterBrackets(hash + 1) - 1);
            return declared;
        }

        for (int index = code.Find(header, "parameter"); index < code.Count; index = code.Find(index + 1, "parameter"))
        {
            AddList(index, code.Find(index, ";"));
        }

        return declared;

        void AddList(int start, int end)
        {
            bool isLocal = false;
            foreach (var declaration in code[start..end].Split(","))
            {
                isLocal = declaration[0].Text == "localparam" || (isLocal && declaration[0].Text != "parameter");
                int equals = declaration.Find(0, "=");
                if (!isLocal)
                {
                    declared.TryAdd(declaration[Grammar.DeclaredName(declaration)].Text, (start + equals)..(start + declaration.Count));
                }

                start += declaration.Count + 1;
            }
        }
    }
}
