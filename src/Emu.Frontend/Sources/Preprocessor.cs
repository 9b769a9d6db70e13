using System.Globalization;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>
/// Expands macros, conditions and includes. Emu does this itself because macros can hide system tasks and formats, which
/// it must rewrite, and because the result is all that a netlist depends on. Macros carry over from file to file.
/// </summary>
internal sealed class Preprocessor
{
    private const int DeepestNesting = 200;

    /// <summary>For one source. Macros or includes that each name the next twice have no cycle, and yet no end.</summary>
    private const int MostExpandedTokens = 8_000_000;
    private const int LongestName = 4096;

    /// <summary>Designs use VERILATOR to hide what no cycle-based, two-state simulator can run.</summary>
    private static readonly string[] Predefined = ["EMU", "VERILATOR"];

    private readonly DesignSpec spec;
    private readonly Dictionary<string, Macro> macros = [];
    private readonly Dictionary<string, List<Token>> files = [];
    private readonly Stack<Input> inputs = [];
    private readonly Stack<Condition> conditions = [];

    /// <summary>Whether white space stood before something that left no token.</summary>
    private bool owesSpace;
    private long expandedTokens;
    private int awaitedArguments;

    public Preprocessor(DesignSpec spec)
    {
        this.spec = spec;
        DefineFromSpec();
    }

    private bool IsActive => !conditions.TryPeek(out var condition) || condition.IsActive;

    public Code Read(string path)
    {
        var output = new List<Token>();
        expandedTokens = 0;
        inputs.Push(new Input(TokensOf(path)));
        while (Next() is { Kind: not TokenKind.None } token)
        {
            Process(token, output);
        }

        return conditions.TryPeek(out var open) ? throw Malformed("this condition has no `endif", open.Span) : Nesting.Check(Code.From(output));
    }

    private static RefusalException Malformed(string problem, SourceSpan span) => new(SourceDiagnostics.Malformed(problem, new Place(span)));

    private void DefineFromSpec()
    {
        foreach (string name in Predefined)
        {
            macros[name] = new Macro(null, Code.At(default, $"1"));
        }

        foreach (var (name, value) in spec.Defines)
        {
            var definition = Code.At(new SourceSpan($"-D{name}", 0), $"{name} {SourceText.FromUnicode(value ?? "1")}");
            macros[definition[0].Text] = Macro.Parse(definition[1..]);
        }
    }

    private List<Token> TokensOf(string path)
    {
        if (!files.TryGetValue(path, out var tokens))
        {
            tokens = Lexer.Split(SourceText.Read(path, spec.WorkingDirectory) + "\n", new SourceSpan(path, 1));
            files.Add(path, tokens);
        }

        return tokens;
    }

    private Token Peek()
    {
        while (inputs.TryPeek(out var input))
        {
            if (input.Position < input.Tokens.Count)
            {
                return input.Tokens[input.Position];
            }

            inputs.Pop();
        }

        return Token.None;
    }

    private Token Next()
    {
        var token = Peek();
        if (token.Kind != TokenKind.None)
        {
            inputs.Peek().Position++;
        }

        return token;
    }

    /// <summary>The rest of the line, or of the macro that the directive stands in.</summary>
    private Code RestOfLine()
    {
        var input = inputs.Peek();
        int start = input.Position;
        while (input.Position < input.Tokens.Count && input.Tokens[input.Position].Kind != TokenKind.LineEnd)
        {
            input.Position++;
        }

        return Code.From(input.Tokens[start..input.Position]);
    }

    private string NameAfter(Token directive) =>
        Next() is { Kind: TokenKind.Word } name ? name.Text : throw Malformed($"{directive.Text} needs the name of a macro", directive.Span);

    private void Push(List<Token> tokens, Token cause)
    {
        if (inputs.Count > DeepestNesting)
        {
            throw Malformed($"{cause.Text} leads back to itself without end", cause.Span);
        }

        if ((expandedTokens += tokens.Count) > MostExpandedTokens)
        {
            throw Malformed($"macros and includes expand to more than {MostExpandedTokens:N0} tokens", cause.Span);
        }

        inputs.Push(new Input(tokens));
    }

    private void Process(Token token, List<Token> output)
    {
        if (token.Text is "`ifdef" or "`ifndef" or "`elsif" or "`else" or "`endif")
        {
            Branch(token);
        }
        else if (!IsActive)
        {
            if (token.Text == "`define")
            {
                RestOfLine();
            }
        }
        else if (token.Kind == TokenKind.Directive)
        {
            Obey(token, output);
        }
        else if (token.Text == "`\"")
        {
            Emit(Stringify(token), output);
        }
        else if (token.Kind == TokenKind.String && !StringLiteral.IsClosed(token.Text))
        {
            throw Malformed("this string is never closed", token.Span);
        }
        else if (token.Kind != TokenKind.LineEnd)
        {
            Emit(token, output);
        }
    }

    private void Emit(Token token, List<Token> output)
    {
        // Macros may build one name from pieces, as in `PREFIX`SUFFIX.
        if (token is { Spaces: 0, Kind: TokenKind.Word or TokenKind.Number } && !owesSpace && token.Text[0] is not ('\'' or '\\')
            && output is [.., { Kind: TokenKind.Word } last])
        {
            output[^1] = last.Text.Length < LongestName
                ? last with { Text = last.Text + token.Text }
                : throw Malformed($"macros make a name of more than {LongestName:N0} characters", token.Span);
            return;
        }

        output.Add(owesSpace && token.Spaces == 0 ? token with { Spaces = 1 } : token);
        owesSpace = false;
    }

    private void Branch(Token directive)
    {
        owesSpace = true;
        if (directive.Text is "`ifdef" or "`ifndef")
        {
            bool holds = macros.ContainsKey(NameAfter(directive)) == (directive.Text == "`ifdef");
            conditions.Push(new Condition(IsActive && holds, IsDecided: !IsActive || holds, directive.Span));
            return;
        }

        if (!conditions.TryPop(out var previous))
        {
            throw Malformed($"{directive.Text} has no `ifdef before it", directive.Span);
        }

        if (directive.Text != "`endif")
        {
            bool holds = directive.Text == "`else" || macros.ContainsKey(NameAfter(directive));
            conditions.Push(previous with { IsActive = holds && !previous.IsDecided, IsDecided = holds || previous.IsDecided });
        }
    }

    private void Obey(Token directive, List<Token> output)
    {
        owesSpace |= directive.Spaces > 0;
        switch (directive.Text)
        {
            case "`define":
                macros[NameAfter(directive)] = Macro.Parse(RestOfLine());
                break;
            case "`undef":
                macros.Remove(NameAfter(directive));
                break;
            case "`undefineall":
                macros.Clear();
                DefineFromSpec();
                break;
            case "`include":
                Push(TokensOf(FindInclude(directive)), directive);
                break;
            case "`__FILE__":
                Emit(directive with { Kind = TokenKind.String, Text = StringLiteral.Of(SourceText.FromUnicode(directive.Span.File!)) }, output);
                break;
            case "`__LINE__":
                Emit(directive with { Kind = TokenKind.Number, Text = directive.Span.Line.ToString(CultureInfo.InvariantCulture) }, output);
                break;
            case "`timescale":
                output.Add(directive with { Text = $"`timescale {Expanded(RestOfLine(), directive)}", Spaces = 1 });
                _ = Timescale.Parse(output[^1].Text, directive.Span);
                break;
            case "`default_nettype" or "`unconnected_drive" or "`begin_keywords":
                output.Add(directive with { Text = $"{directive.Text} {NextExpanded().Text}", Spaces = 1 });
                break;
            case "`resetall" or "`nounconnected_drive" or "`end_keywords":
                output.Add(directive with { Spaces = 1 });
                break;
            case var _ when macros.TryGetValue(directive.Text[1..], out var macro):
                Push(macro.Expand(directive, macro.Parameters is null ? [] : ArgumentsOf(directive), macros.ContainsKey), directive);
                break;
            case "`pragma" or "`line" or "`default_decay_time" or "`default_trireg_strength":
                RestOfLine();
                break;
            case "`celldefine" or "`endcelldefine" or "`protect" or "`endprotect" or "`suppress_faults" or "`nosuppress_faults":
            case "`enable_portfaults" or "`disable_portfaults" or "`accelerate" or "`noaccelerate":
            case "`delay_mode_distributed" or "`delay_mode_path" or "`delay_mode_unit" or "`delay_mode_zero":
                break;
            default:
                string name = directive.Text[1..];
                throw new RefusalException(SourceDiagnostics.UndefinedMacro(name, Spelling.Nearest(name, macros.Keys.Except(Predefined)), directive.Span));
        }
    }

    private List<Code> ArgumentsOf(Token use)
    {
        var tokens = new List<Token>();
        int depth = 0;
        do
        {
            var token = Next();
            if (token.Kind == TokenKind.LineEnd)
            {
                continue;
            }

            depth += token.Opens ? 1 : token.Closes ? -1 : 0;
            tokens.Add(token);
            if (token.Kind == TokenKind.None || tokens[0].Text != "(")
            {
                throw Malformed($"the macro {use.Text} needs its arguments, in parentheses", use.Span);
            }
        }
        while (depth > 0 || tokens.Count == 0);

        return Code.From(tokens).Inside(0).Split(",");
    }

    private Token NextExpanded()
    {
        var output = new List<Token>();
        while (output.Count == 0 && Next() is { Kind: not TokenKind.None } token)
        {
            if (++awaitedArguments > DeepestNesting)
            {
                throw Malformed($"more than {DeepestNesting} directives wait for their arguments", token.Span);
            }

            Process(token, output);
            awaitedArguments--;
        }

        return output.FirstOrDefault(Token.None);
    }

    private Code Expanded(Code code, Token cause)
    {
        var end = Token.None with { Kind = TokenKind.LineEnd };
        var output = new List<Token>();
        Push([.. code, end], cause);
        while (Next() is { Kind: not TokenKind.None } token && token != end)
        {
            Process(token, output);
        }

        return Code.From(output);
    }

    private Token Stringify(Token quote)
    {
        var inside = new List<Token>();
        Token token;
        while ((token = Next()).Text != "`\"")
        {
            inside.Add(token.Kind is TokenKind.None or TokenKind.LineEnd ? throw Malformed("this `\" is never closed", quote.Span) : token);
        }

        bool owed = owesSpace;
        owesSpace = false;
        var pieces = Expanded(Code.From(inside), quote).Select(piece => new string(' ', piece.Spaces) + piece switch
        {
            { Text: "`\\`\"" } => "\\\"",
            { Kind: TokenKind.String } => $"\\\"{piece.Text[1..^1]}\\\"",
            _ => piece.Text,
        });
        owesSpace = owed;
        return quote with { Kind = TokenKind.String, Text = $"\"{string.Concat(pieces)}{new string(' ', token.Spaces)}\"" };
    }

    /// <summary>Verilator's order, and then beside the including file, where other simulators look.</summary>
    private string FindInclude(Token directive)
    {
        var first = NextExpanded();
        string name = SourceText.ToUnicode(first switch
        {
            { Kind: TokenKind.String } => first.Text[1..^1],
            { Text: "<" } => RestOfLine().ToString().TrimEnd('>'),
            _ => throw Malformed("`include needs a file name in quotes", directive.Span),
        });
        string[] folders = [.. spec.IncludeDirectories, .. spec.LibraryDirectories, "", Path.GetDirectoryName(directive.Span.File) ?? ""];
        return folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(path => File.Exists(Path.Combine(spec.WorkingDirectory, path)))
            ?? throw new RefusalException(SourceDiagnostics.MissingInclude(name, directive.Span));
    }

    /// <summary>An open <c>`ifdef</c>. It is decided once a branch has been taken, or if it is itself skipped.</summary>
    private readonly record struct Condition(bool IsActive, bool IsDecided, SourceSpan Span);

    /// <summary>A file or a macro's expansion, part-way read.</summary>
    private sealed class Input(List<Token> tokens)
    {
        public List<Token> Tokens { get; } = tokens;

        public int Position { get; set; }
    }
}
