using System.Text;
using System.Text.RegularExpressions;

namespace Emu.Frontend.Sources;

/// <summary>Between Verilog's string literals and the bytes that they stand for.</summary>
internal static partial class StringLiteral
{
    public static bool IsClosed(string literal) => Closed().IsMatch(literal);

    public static string ValueOf(string literal) => Escape().Replace(literal[1..^1], escape => escape.Value[1..] switch
    {
        "n" => "\n",
        "t" => "\t",
        "r" => "\r",
        "v" => "\v",
        "f" => "\f",
        "a" => "\a",
        "\n" => "",
        ['x', _, ..] digits => ((char)Convert.ToByte(digits[1..], 16)).ToString(),
        [>= '0' and <= '7', ..] digits => ((char)(byte)Convert.ToInt32(digits, 8)).ToString(),
        var other => other,
    });

    /// <summary>A literal in plain ASCII on one line.</summary>
    public static string Of(string value)
    {
        var literal = new StringBuilder("\"");
        foreach (char letter in value)
        {
            literal.Append(letter is < ' ' or > '~' or '"' or '\\' ? "\\" + Convert.ToString(letter, 8).PadLeft(3, '0') : letter);
        }

        return literal.Append('"').ToString();
    }

    [GeneratedRegex(@"\\([0-7]{1,3}|x[0-9a-fA-F]{1,2}|.)", RegexOptions.Singleline)]
    private static partial Regex Escape();

    [GeneratedRegex(@"^""(?>[^""\\]+|\\.)*""\z", RegexOptions.Singleline)]
    private static partial Regex Closed();
}
