using System.Text;
using Emu.Netlists.Storage;

namespace Emu.Farm;

/// <summary>Keeps names and output harmless in files, pages, terminals and shells.</summary>
internal static class PlainText
{
    /// <summary>Leaves room for a seed and an extension within the 255 bytes of a file name.</summary>
    private const int MostNameBytes = 180;

    /// <summary>Spells out what XML forbids or a terminal would act on. Line breaks and tabs stay.</summary>
    public static string Visible(string text) => string.Concat(text.EnumerateRunes().Select(letter =>
        letter.Value is not ('\n' or '\t') && IsHidden(letter) ? $"\\u{letter.Value:x4}" : letter.ToString()));

    public static string OneLine(string text) => Visible(text).Replace("\n", "\\n", StringComparison.Ordinal);

    /// <summary>One name inside a folder. Different names stay different.</summary>
    public static string FileName(string name)
    {
        var safe = new StringBuilder();
        int bytes = 0;
        foreach (var letter in name.EnumerateRunes())
        {
            bool isReserved = IsHidden(letter)
                || (letter.IsAscii && "/\\%<>:\"|?*".Contains((char)letter.Value, StringComparison.Ordinal))
                || (safe.Length == 0 && letter.Value is '.' or '-');
            string piece = isReserved
                ? string.Concat(Encoding.UTF8.GetBytes(letter.ToString()).Select(octet => $"%{octet:X2}"))
                : letter.ToString();
            bytes += Encoding.UTF8.GetByteCount(piece);
            if (bytes > MostNameBytes)
            {
                return $"{safe}%~{ContentCache.KeyOf(name)[..16]}";
            }

            safe.Append(piece);
        }

        return safe.ToString();
    }

    /// <summary>One word for a POSIX shell.</summary>
    public static string ShellWord(string word) =>
        word.Length > 0
            && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "_-+=.,/:%@".Contains(letter, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private static bool IsHidden(Rune letter) =>
        Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF or (>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069);
}
