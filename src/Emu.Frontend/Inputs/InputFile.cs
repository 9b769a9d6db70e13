using System.Text;
using System.Text.Unicode;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>Reads a file list or a design file, however an editor saved it.</summary>
internal static class InputFile
{
    private const int MostBytes = 32 << 20;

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
            string text = Decode(SourceText.ReadAtMost(full, MostBytes));
            return text.Contains('\0', StringComparison.Ordinal)
                ? throw new RefusalException(InputDiagnostics.NotText(new SourceSpan(path, 0)))
                : text;
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(InputDiagnostics.Unreadable(kind, path, cause.Message, file.Span));
        }
    }

    /// <summary>What is not Unicode is Latin-1 as Windows writes it. In the strict form, its ellipsis would end a YAML comment.</summary>
    private static string Decode(byte[] file)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(SourceText.Decode(file));
        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes);
    }
}
