using System.Collections;
using System.Globalization;
using System.Runtime.CompilerServices;
using Emu.Netlists;

namespace Emu.Frontend.Sources;

/// <summary>
/// An immutable run of tokens. Looking past either end gives <see cref="Token.None"/>, and slices are clamped, so
/// a rewrite passes malformed text on to slang, which explains it better.
/// </summary>
internal readonly struct Code(ArraySegment<Token> tokens) : IReadOnlyList<Token>
{
    /// <summary>Replaces the code that starts at an index, or declines with null.</summary>
    public delegate (Code Replacement, int End)? Rule(Code code, int index);

    public int Count => tokens.Count;

    public bool IsEmpty => tokens.Count == 0;

    public SourceSpan Span => this[0].Span;

    public Token this[int index] => (uint)index < (uint)tokens.Count ? tokens[index] : Token.None;

    public static Code From(IEnumerable<Token> tokens) => new(tokens.ToArray());

    public static Code Join(IEnumerable<Code> parts) => From(parts.SelectMany(Apart));

    /// <summary>New code on a user's line. A hole that holds <see cref="Code"/> keeps its own lines.</summary>
    public static Code At(SourceSpan span, [InterpolatedStringHandlerArgument(nameof(span))] Template template) => template.Finish();

    public Code Slice(int start, int length)
    {
        int first = Math.Clamp(start, 0, Count);
        return IsEmpty ? this : new Code(tokens.Slice(first, Math.Clamp(length, 0, Count - first)));
    }

    public bool Has(params ReadOnlySpan<string> texts)
    {
        foreach (var token in tokens.AsSpan())
        {
            if (texts.Contains(token.Text))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The index after the bracket that closes the one at an index; or that index, if no bracket is there.</summary>
    public int AfterBrackets(int index)
    {
        int depth = 0;
        for (int next = index; next < Count && this[index].Opens; next++)
        {
            depth += this[next].Opens ? 1 : this[next].Closes ? -1 : 0;
            if (depth == 0)
            {
                return next + 1;
            }
        }

        return this[index].Opens ? Count : index;
    }

    /// <summary>What the brackets at an index enclose.</summary>
    public Code Inside(int index) => this[(index + 1)..(AfterBrackets(index) - 1)];

    /// <summary>The first of some tokens, outside any brackets that open after the start; or else <see cref="Count"/>.</summary>
    public int Find(int start, params ReadOnlySpan<string> texts)
    {
        int index = start;
        while (index < Count && !texts.Contains(this[index].Text))
        {
            index = Math.Max(index + 1, AfterBrackets(index));
        }

        return Math.Min(index, Count);
    }

    /// <summary>The parts between separators that are outside brackets. Empty code has no parts.</summary>
    public List<Code> Split(params ReadOnlySpan<string> separators)
    {
        var parts = new List<Code>();
        for (int start = 0, end; start <= Count && !IsEmpty; start = end + 1)
        {
            end = Find(start, separators);
            parts.Add(this[start..end]);
        }

        return parts;
    }

    /// <summary>The arguments of the call whose name is at an index, and the index after the call.</summary>
    public (List<Code> Arguments, int End) CallAt(int index) =>
        this[index + 1].Text == "(" ? (Inside(index + 1).Split(","), AfterBrackets(index + 1)) : ([], index + 1);

    public Code WithoutParentheses() => this[0].Text == "(" && AfterBrackets(0) == Count ? Inside(0).WithoutParentheses() : this;

    /// <summary>Tries a rule at each token from left to right. It is not tried again on what it gave.</summary>
    /// <remarks>New text is set apart from its neighbours. What a rule hands back as it was keeps its spacing, as <c>'{</c> must.</remarks>
    public Code Rewrite(Rule rule)
    {
        List<Token>? result = null;
        bool afterChange = false;
        for (int index = 0; index < Count;)
        {
            if (rule(this, index) is var (replacement, end))
            {
                result ??= [.. this[..index]];
                result.AddRange(!afterChange && replacement[0] == this[index] ? replacement : Apart(replacement));
                index = Math.Max(end, index + 1);
                afterChange = replacement[^1] != this[index - 1];
            }
            else
            {
                result?.Add(afterChange ? this[index] with { Spaces = 1 } : this[index]);
                index++;
                afterChange = false;
            }
        }

        return result is null ? this : From(result);
    }

    public IEnumerator<Token> GetEnumerator() => (IsEmpty ? Enumerable.Empty<Token>() : tokens).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override string ToString() => string.Concat(this.Select(token => token.Spaces > 0 ? " " + token.Text : token.Text)).TrimStart();

    private static IEnumerable<Token> Apart(Code code) => code.Select((token, index) => index == 0 ? token with { Spaces = 1 } : token);

    /// <summary>Builds the code of an interpolated string.</summary>
    [InterpolatedStringHandler]
    internal struct Template(int literalLength, int holes, SourceSpan span)
    {
        private readonly List<Token> tokens = new((literalLength / 4) + holes);
        private string pending = "";

        public void AppendLiteral(string text) => pending += text;

        public void AppendFormatted(string text) => pending += text;

        public void AppendFormatted(long number) => pending += number.ToString(CultureInfo.InvariantCulture);

        public void AppendFormatted(Code code)
        {
            Flush();
            tokens.AddRange(Apart(code));
        }

        public Code Finish()
        {
            Flush();
            return From(tokens);
        }

        private void Flush()
        {
            var place = span;
            tokens.AddRange(Lexer.Split(pending, place).Where(token => token.Kind != TokenKind.LineEnd).Select(token => token with { Span = place }));
            pending = "";
        }
    }
}
