using Emu.Netlists;

namespace Emu.Frontend.Sources;

internal enum TokenKind : byte
{
    /// <summary>What lies beyond either end of a run of tokens.</summary>
    None,

    /// <summary>An identifier or a keyword.</summary>
    Word,

    /// <summary>The name of a system task or function, with its dollar sign.</summary>
    System,

    Number,

    /// <summary>A string literal, with its quotes and escapes.</summary>
    String,

    Symbol,

    /// <summary>A macro or a directive, with its backtick. After preprocessing: a directive with its arguments.</summary>
    Directive,

    /// <summary>The end of a line, which only the preprocessor sees.</summary>
    LineEnd,
}

/// <summary>Whether a value is of type <c>string</c>, and in which form slang gets it.</summary>
internal enum StringKind : byte
{
    None,

    /// <summary>It keeps its type, and slang works it out.</summary>
    Constant,

    /// <summary>It becomes a vector, with zeros before its text.</summary>
    Padded,
}

/// <summary>A piece of Verilog text, one byte to a character, which remembers the user's line through every rewrite.</summary>
/// <param name="Kind">What sort of text it is.</param>
/// <param name="Text">The text itself.</param>
/// <param name="Span">Its line; for text from a macro, the line that uses the macro.</param>
/// <param name="Spaces">The white space before it. Without any, it is written joined to its neighbour, as in <c>`WIDTH'd1</c>.</param>
internal readonly record struct Token(TokenKind Kind, string Text, SourceSpan Span, int Spaces)
{
    public static Token None { get; } = new(TokenKind.None, "", default, 0);

    /// <summary>That of the variable, element or call that ends with this token.</summary>
    public StringKind Ends { get; init; }

    public bool Opens => Text is "(" or "[" or "{";

    public bool Closes => Text is ")" or "]" or "}";
}
