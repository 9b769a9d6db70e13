using System.Text;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>One argument, from the command line or from a line of a file list.</summary>
internal sealed record Word(string Text, SourceSpan Span);

/// <summary>Splits the text of a <c>-f</c> list into arguments, with Verilator's comments and quotes.</summary>
internal sealed class FileList(string name, string text)
{
    private int position;
    private int line = 1;

    private SourceSpan Here => new(name, line);

    public static List<Word> Split(string name, string text)
    {
        var list = new FileList(name, text);
        var words = new List<Word>();
        while (list.SkipToWord())
        {
            var span = list.Here;
            words.Add(new Word(list.ReadWord(), span));
        }

        return words;
    }

    private bool SkipToWord()
    {
        while (position < text.Length)
        {
            if (char.IsWhiteSpace(text[position]) || At("\\\n"))
            {
                Take();
            }
            else if (At("//") || At("#"))
            {
                while (position < text.Length && !At("\n"))
                {
                    Take();
                }
            }
            else if (At("/*"))
            {
                SkipBlockComment();
            }
            else
            {
                return true;
            }
        }

        return false;
    }

    private void SkipBlockComment()
    {
        int end = text.IndexOf("*/", position + 2, StringComparison.Ordinal);
        if (end < 0)
        {
            throw new RefusalException(InputDiagnostics.Unclosed("comment", Here));
        }

        while (position < end + 2)
        {
            Take();
        }
    }

    private string ReadWord()
    {
        var word = new StringBuilder();
        while (position < text.Length && !char.IsWhiteSpace(text[position]) && !At("\\\n") && !AtCommentAfterWord())
        {
            // Inside a word, an apostrophe usually belongs to a number such as 8'hff.
            if (At("\"") || At("'\"") || (At("'") && word.Length == 0))
            {
                ReadQuoted(word);
            }
            else
            {
                word.Append(TakeEscaped());
            }
        }

        return word.ToString();
    }

    /// <summary>A doubled slash before a name is part of a path. <c>rtl/*.sv</c> must not silently comment out what follows.</summary>
    private bool AtCommentAfterWord() => At("// ") || At("/* ");

    private void ReadQuoted(StringBuilder word)
    {
        char quote = Take();
        while (position < text.Length && text[position] != quote && !At("\n"))
        {
            word.Append(quote == '"' ? TakeEscaped() : Take());
        }

        if (position == text.Length || At("\n"))
        {
            throw new RefusalException(InputDiagnostics.Unclosed("quote", Here));
        }

        Take();
    }

    /// <summary>Any other backslash stays, as it most likely separates the folders of a path written on Windows.</summary>
    private char TakeEscaped()
    {
        if (At("\\ ") || At("\\\"") || At("\\'") || At("\\\\"))
        {
            Take();
        }

        return Take();
    }

    private bool At(string expected) => text.AsSpan(position).StartsWith(expected, StringComparison.Ordinal);

    private char Take()
    {
        line += At("\n") ? 1 : 0;
        return text[position++];
    }
}
