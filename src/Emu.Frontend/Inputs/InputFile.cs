using System.Text;
using System.Text.Unicode;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>Reads a file list or a design file, however an editor saved it.</summary>
internal static class InputFile
{
    public static string ReadText(Setting file, string kind)
    {
        string path = file.AsPath();
        string full = file.Context.FullPath(path);
        if (!File.Exists(full))
        {
            throw new RefusalException(InputDiagnostics.MissingFile(kind, path, file));
        }

        try
        {
            string text = Decode(File.ReadAllBytes(full));
            return text.Contains('\0', StringComparison.Ordinal)
                ? throw new RefusalException(InputDiagnostics.NotText(new SourceSpan(path, 0)))
                : text;
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(InputDiagnostics.Unreadable(kind, path, cause.Message, file.Span));
        }
    }

    private static string Decode(byte[] bytes)
    {
        var encoding = bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,

            // Latin-1 as Windows writes it. In the strict form, its ellipsis would end a YAML comment.
            _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }
}
