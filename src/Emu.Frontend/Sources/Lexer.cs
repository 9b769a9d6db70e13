using System.Buffers;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>
/// Splits text into tokens, and drops comments. It knows only as much of Verilog as the rewrites need; slang reads
/// the result and judges it.
/// </summary>
internal sealed class Lexer
{
    private static readonly SearchValues<char> WordCharacters =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_$");

    /// <summary>Longest first.</summary>
    private static readonly string[] Symbols =
    [
        "`\\`\"", "<<<=", ">>>=", "===", "!==", "==?", "!=?", "<<=", ">>=", "<<<", ">>>", "|->", "|=>", "``", "`\"", "::", "##",
        "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "+:", "-:", "->",
    ];

    private static readonly ILookup<char, string> SymbolsByStart = Symbols.ToLookup(symbol => symbol[0]);

    private readonly string text;
    private readonly List<Token> tokens = [];
    private SourceSpan span;
    private int position;
    private int spaces = 1;
    private bool inMacroString;

    private Lexer(string text, SourceSpan start)
    {
        this.text = text;
        span = start;
    }

    private ReadOnlySpan<char> Rest => text.AsSpan(position);

    public static List<Token> Split(string text, SourceSpan start)
    {
        var lexer = new Lexer(text, start);
        while (lexer.position < text.Length)
        {
            lexer.Advance();
        }

        return lexer.tokens;
    }

    private void Advance()
    {
        switch (Rest)
        {
            case ['\n', ..]:
                Take(TokenKind.LineEnd, 1);
                spaces = 1;
                inMacroString = false;
                break;
            case [' ' or '\t' or '\f' or '\v', ..]:
                position++;
                spaces++;
                break;
            case ['/', '/', ..] when !inMacroString:
                // A backslash that ends the comment still continues a macro.
                int comment = LengthOfLine();
                Skip(Rest[comment - 1] == '\\' ? comment - 1 : comment);
                break;
            case ['/', '*', ..] when !inMacroString:
                int close = Rest[2..].IndexOf("*/");
                Skip(close >= 0 ? close + 4 : throw new RefusalException(SourceDiagnostics.Malformed("this comment is never closed", new Place(span))));
                break;
            case ['\\', ..] when Rest[1..LengthOfLine()].IsWhiteSpace():
                Skip(Math.Min(LengthOfLine() + 1, Rest.Length));
                break;
            case ['\\', ..] when !inMacroString:
                int blank = Rest.IndexOfAny(" \t\n");
                Take(TokenKind.Word, blank < 0 ? Rest.Length : blank);
                break;
            case ['"', ..]:
                Take(TokenKind.String, LengthOfString());
                break;
            case ['`', var next, ..] when WordCharacters.Contains(next):
                Take(TokenKind.Directive, LengthOfWord(1));
                break;
            case [>= '0' and <= '9', ..]:
                int digits = LengthOfWord(0);
                Take(TokenKind.Number, Rest[digits..] is ['.', >= '0' and <= '9', ..] ? LengthOfWord(digits + 1) : digits);
                break;
            case ['\'', var next, ..] when char.IsAsciiLetterOrDigit(next):
                Take(TokenKind.Number, LengthOfWord(1));
                break;
            case [var first, ..] when WordCharacters.Contains(first):
                Take(first == '$' ? TokenKind.System : TokenKind.Word, LengthOfWord(1));
                break;
            default:
                Take(TokenKind.Symbol, LengthOfSymbol());
                inMacroString ^= tokens[^1].Text == "`\"";
                break;
        }
    }

    private void Take(TokenKind kind, int length)
    {
        tokens.Add(new Token(kind, text.Substring(position, length), span, spaces));
        Skip(length);
        spaces = 0;
    }

    private void Skip(int length)
    {
        span = span with { Line = span.Line + Rest[..length].Count('\n') };
        position += length;
        spaces++;
    }

    private int LengthOfLine() => Rest.IndexOf('\n') is >= 0 and int end ? end : Rest.Length;

    private int LengthOfWord(int from) => Rest[from..].IndexOfAnyExcept(WordCharacters) is >= 0 and int end ? from + end : Rest.Length;

    private int LengthOfSymbol()
    {
        foreach (string symbol in SymbolsByStart[Rest[0]])
        {
            if (Rest.StartsWith(symbol))
            {
                return symbol.Length;
            }
        }

        return 1;
    }

    /// <summary>A string that is not closed ends with its line. That is an error only outside a skipped <c>`ifdef</c>.</summary>
    private int LengthOfString()
    {
        int length = 1;
        while (length < Rest.Length && Rest[length] is not ('"' or '\n'))
        {
            length += Rest[length] == '\\' ? 2 : 1;
        }

        return length < Rest.Length && Rest[length] == '"' ? length + 1 : Math.Min(length, Rest.Length);
    }
}
