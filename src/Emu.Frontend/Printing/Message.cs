using System.Globalization;
using System.Text.RegularExpressions;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Printing;

/// <summary>The arguments of a task such as <c>$display</c>, split into a format and the expressions that Yosys must compute.</summary>
internal sealed partial class Message(UnitContext context, SourceSpan span)
{
    /// <summary>With a number after it, makes a label unique where a rewrite repeats its block. <c>%m</c> leaves it out.</summary>
    public const string LabelSuffix = "$emu";

    private const string ModulePath = Grammar.Private + "path";

    private const string WriteFormatOut = "write it in the call, or in a macro";

    /// <summary>For <c>%m</c> outside any module. A module that needs it declares its own.</summary>
    public static Code Declaration => Code.At(default, $"localparam {Strings.Type} {ModulePath} = 0;");

    public List<FormatItem> Format { get; } = [];

    public List<Code> Values { get; } = [];

    /// <summary>Adds arguments as <c>$display</c> reads them: each string literal is a format for those that follow.</summary>
    /// <exception cref="RefusalException">A format is wrong or unsupported.</exception>
    public Message AddList(IEnumerable<Code> arguments, char defaultLetter = 'd')
    {
        var pending = new Queue<Code>(arguments);
        while (pending.TryDequeue(out var argument))
        {
            if (argument.IsEmpty)
            {
                AddLiteral(" ");
            }
            else if (LiteralIn(argument) is { } format)
            {
                AddFormat(format, pending);
            }
            else if (argument is [{ Kind: TokenKind.Word } name] && context.TextOfParameter(name.Text) is { } text)
            {
                AddText(text.Contains('%', StringComparison.Ordinal)
                    ? throw new RefusalException(SourceDiagnostics.Unsupported("a format in a parameter", WriteFormatOut, span))
                    : argument);
            }
            else if (IsFormatting(argument) || Strings.IsString(argument))
            {
                AddText(argument);
            }
            else if (argument.WithoutParentheses()[0].Text == "$realtime")
            {
                throw new RefusalException(SourceDiagnostics.Unsupported("$realtime without a format", "print it with %t", span));
            }
            else
            {
                AddValue(argument, defaultLetter, "");
                Format[^1] = Format[^1] with { IsImplied = true };
            }
        }

        return this;
    }

    /// <summary>Adds arguments as <c>$sformatf</c> reads them: the first is a format, whatever its type.</summary>
    /// <exception cref="RefusalException">The format is wrong, or is not written out in the call.</exception>
    public Message AddFormatted(List<Code> arguments) => arguments is [var format, ..] && LiteralIn(format) is null
        ? throw new RefusalException(SourceDiagnostics.Unsupported("a format that is not a literal", WriteFormatOut, span))
        : AddList(arguments);

    /// <summary>Adds an expression that stands for text, such as a file name, without padding.</summary>
    public Message AddText(Code expression)
    {
        expression = expression.WithoutParentheses();
        if (LiteralIn(expression) is { } literal)
        {
            AddLiteral(literal);
        }
        else if (IsFormatting(expression))
        {
            AddFormatted(expression.CallAt(0).Arguments);
        }
        else if (IsConcatenation(expression))
        {
            expression.Inside(0).Split(",").ForEach(part => AddText(part));
        }
        else
        {
            Format.Add(new FormatItem(ItemSource.Argument, 's', ""));
            Values.Add(Strings.Cast(expression));
        }

        return this;
    }

    public Message AddLiteral(string text)
    {
        Format.Add(FormatItem.Of(text));
        return this;
    }

    public static bool IsFormatting(Code expression) => expression[0].Text is "$sformatf" or "$psprintf" && expression.CallAt(0).End == expression.Count;

    private static bool IsConcatenation(Code expression) =>
        expression[0].Text == "{" && expression.AfterBrackets(0) == expression.Count && expression[2].Text != "{";

    /// <summary>The text of a literal, or of a concatenation of literals.</summary>
    private static string? LiteralIn(Code expression)
    {
        expression = expression.WithoutParentheses();
        var parts = IsConcatenation(expression) ? expression.Inside(0).Split(",") : [expression];
        return parts.TrueForAll(part => part is [{ Kind: TokenKind.String }]) ? string.Concat(parts.Select(part => StringLiteral.ValueOf(part[0].Text))) : null;
    }

    [GeneratedRegex(@"%(-?[0-9]{0,4})(\.[0-9]*)?(.?)", RegexOptions.Singleline)]
    private static partial Regex Specifier();

    private void AddFormat(string format, Queue<Code> pending)
    {
        int done = 0;
        foreach (Match specifier in Specifier().Matches(format))
        {
            AddLiteral(format[done..specifier.Index]);
            done = specifier.Index + specifier.Length;
            string modifier = specifier.Groups[1].Value;
            switch (specifier.Groups[3].Value.ToLowerInvariant())
            {
                case "%":
                    AddLiteral("%");
                    break;
                case "m":
                    AddPath();
                    break;
                case [('b' or 'c' or 'd' or 'h' or 'o' or 's' or 't' or 'x') and var letter] when !specifier.Groups[2].Success:
                    AddValue(
                        pending.TryDequeue(out var value) && !value.IsEmpty
                            ? value
                            : throw new RefusalException(SourceDiagnostics.BadFormat($"no argument is left for '{specifier.Value}'", span)),
                        letter == 'x' ? 'h' : letter,
                        modifier);
                    break;
                case "e" or "f" or "g" when pending.TryDequeue(out var real):
                    // slang formats a constant, and refuses anything else.
                    Format.Add(new FormatItem(ItemSource.Argument, 's', ""));
                    Values.Add(Strings.Cast(Code.At(span, $"$sformatf({StringLiteral.Of(specifier.Value)}, {real})")));
                    break;
                default:
                    throw new RefusalException(SourceDiagnostics.BadFormat($"the format '{specifier.Value}' is not supported", span));
            }
        }

        AddLiteral(format[done..]);
    }

    private void AddPath()
    {
        var path = Strings.Cast(Code.At(span, $"$sformatf(\"%m\")"));
        if (context.IsModule)
        {
            context.AddFirst(Code.At(span, $"localparam {Strings.Type} {ModulePath} = {path};"));
        }

        Format.Add(new FormatItem(ItemSource.Path, 's', ""));
        Values.AddRange(Code.At(span, $"{ModulePath}"), path);
    }

    private void AddValue(Code value, char letter, string modifier)
    {
        value = value.WithoutParentheses();
        if (letter == 's' && LiteralIn(value) is { } literal)
        {
            int width = modifier is "" or "-" ? 0 : int.Parse(modifier, CultureInfo.InvariantCulture);
            AddLiteral(width < 0 ? literal.PadRight(-width) : literal.PadLeft(width));
        }
        else if (letter == 's' && modifier is "" or "0" && (IsFormatting(value) || Strings.IsString(value)))
        {
            AddText(value);
        }
        else if (value[0].Text is "$time" or "$realtime" && value.CallAt(0).End == value.Count)
        {
            Format.Add(new FormatItem(value[0].Text == "$realtime" && letter == 't' ? ItemSource.RealTime : ItemSource.Time, letter, modifier));
        }
        else
        {
            // Yosys would read a bare literal as a format of its own.
            var passed = LiteralIn(value) is null ? value : Code.At(span, $"{{{value}}}");
            Format.Add(new FormatItem(ItemSource.Argument, letter, modifier) { IsVector = !value.Any(MayBeString) });
            Values.Add(letter == 's' && Strings.IsString(value) ? Strings.Cast(value) : passed);
        }
    }

    /// <summary>A private name may be a renamed string.</summary>
    private bool MayBeString(Token name) =>
        context.StringsOfDesign.Contains(name.Text) || name.Text.StartsWith(Grammar.Private, StringComparison.Ordinal);
}
