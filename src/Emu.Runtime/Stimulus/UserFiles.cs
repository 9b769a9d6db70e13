using System.Text;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus;

/// <summary>Reads the files that stimulus comes from, and turns each failure into a refusal.</summary>
internal sealed class UserFiles(string workingDirectory)
{
    public byte[] ReadBytes(string file) => Guarded(file, path =>
    {
        using var bytes = new MemoryStream();
        using var stream = File.OpenRead(path);
        stream.CopyTo(bytes);
        return bytes.ToArray();
    });

    /// <summary>Hands a text file to a parser, without holding all of it.</summary>
    public T ReadText<T>(string file, Func<TextReader, T> parse) => Guarded(file, path =>
    {
        using var stream = File.OpenRead(path);
        using var reader = Decode(stream);
        return parse(reader);
    });

    /// <summary>
    /// These formats are ASCII but for their comments, so any code page will do. UTF-16 shows by its byte-order mark,
    /// or else by the zero half of its first character.
    /// </summary>
    public static TextReader Decode(Stream stream)
    {
        var encoding = Encoding.UTF8;
        if (stream.CanSeek)
        {
            encoding = (stream.ReadByte(), stream.ReadByte()) switch
            {
                ( > 0, 0) => Encoding.Unicode,
                (0, > 0) => Encoding.BigEndianUnicode,
                _ => encoding,
            };
            stream.Position = 0;
        }

        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true);
    }

    private T Guarded<T>(string file, Func<string, T> read)
    {
        if (file.Length == 0 || file.Contains('\0', StringComparison.Ordinal))
        {
            throw new RefusalException(StimulusDiagnostics.Unreadable(file, "it is not a file name"));
        }

        string path = Path.Combine(workingDirectory, file);
        try
        {
            return read(path);
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            string reason = cause is FileNotFoundException or DirectoryNotFoundException ? "there is no such file" : cause.Message;
            throw new RefusalException(StimulusDiagnostics.Unreadable(file, Directory.Exists(path) ? "it is a folder" : reason));
        }
    }
}
