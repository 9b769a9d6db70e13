using System.Text;
using System.Text.Unicode;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>
/// Reads sources and images. Simulators take text as bytes, so Emu holds it one byte to a character: any
/// encoding in comments is harmless, and string literals print as they were written.
/// </summary>
internal static class SourceText
{
    /// <summary>About the most that a string can hold.</summary>
    private const int MostBytes = 1000 << 20;

    public static string Read(string path, string workingDirectory) => Decode(ReadBytes(path, workingDirectory));

    /// <exception cref="RefusalException">The file cannot be read.</exception>
    public static byte[] ReadBytes(string path, string workingDirectory)
    {
        string location = Path.Combine(workingDirectory, path);
        try
        {
            return ReadAtMost(location, MostBytes);
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = cause switch
            {
                FileNotFoundException or DirectoryNotFoundException => "there is no such file",
                _ when Directory.Exists(location) => "it is a folder",
                _ => cause.Message,
            };
            throw new RefusalException(SourceDiagnostics.UnreadableFile(path, reason));
        }
    }

    /// <summary>The file may be a pipe, or a device with no end.</summary>
    /// <exception cref="IOException">It has more bytes than that.</exception>
    public static byte[] ReadAtMost(string path, int mostBytes)
    {
        using var file = File.OpenRead(path);
        long known = file.CanSeek ? file.Length : 0;
        using var bytes = new MemoryStream(known <= mostBytes ? (int)known : throw TooLarge());
        byte[] buffer = new byte[Math.Clamp(known, 1 << 12, 1 << 16)];
        for (int count; (count = file.Read(buffer)) > 0;)
        {
            bytes.Write(buffer, 0, bytes.Length + count <= mostBytes ? count : throw TooLarge());
        }

        return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();

        IOException TooLarge() => new($"it is larger than {mostBytes >> 20} MiB");
    }

    /// <summary>Drops a byte-order mark, recodes UTF-16 and UTF-32 as UTF-8, and ends every line with a line feed.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding? wide = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        string text = wide is null ? Encoding.Latin1.GetString(bytes) : FromUnicode(wide.GetString(bytes));
        return text[(text.StartsWith("\xEF\xBB\xBF", StringComparison.Ordinal) ? 3 : 0)..]
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n')
            .TrimEnd('\x1A');
    }

    public static string FromUnicode(string text) => Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(text));

    /// <summary>For file names and messages: the bytes as UTF-8 if they are that, and else as Latin-1.</summary>
    public static string ToUnicode(string text)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(text);
        return Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : text;
    }
}
