using System.Numerics;
using System.Text;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Tasks;

/// <summary>
/// Yosys has no type <c>string</c>, so a string reaches it as a vector of one odd width, which also tells a
/// format not to pad it. Constant strings keep their type, and are cast where they are printed.
/// </summary>
internal sealed class Strings
{
    public const int Bits = 8 * 513;

    public const string Type = Grammar.Private + "string";

    private readonly HashSet<string> names;

    /// <summary>Notes every name that is declared as a string, whatever its scope: casting a namesake changes only its padding.</summary>
    public Strings(IEnumerable<Code> units) => names = [.. units.SelectMany(DeclaredIn)];

    public static Code Declaration => Code.At(default, $"typedef bit [{Bits - 1}:0] {Type};");

    /// <summary>A text as a number, with its last byte lowest.</summary>
    public static BigInteger ValueOf(string text) => new(Encoding.Latin1.GetBytes(text), isUnsigned: true, isBigEndian: true);

    public static Code Cast(Code value) => Code.At(value.Span, $"{Type}'({value})");

    /// <summary>Whether an expression is a string's name or call, or a concatenation that holds one.</summary>
    public bool IsString(Code expression) => expression[0].Text == "{"
        ? expression.Inside(0).Split(",").Any(IsString)
        : expression.Split("::", ".").LastOrDefault() is var last && names.Contains(last[0].Text) && last.CallAt(0).End == last.Count
            && expression.Find(0, "?", "==", "!=") == expression.Count;

    public void Add(string name) => names.Add(name);

    private static IEnumerable<string> DeclaredIn(Code code)
    {
        for (int index = 0; index < code.Count; index++)
        {
            for (int name = index + 1; code[index].Text == "string" && code[name].Kind == TokenKind.Word;)
            {
                yield return code[name].Text;
                int separator = code.Find(name, ",", ";", ")");
                name = code[separator].Text == "," && code[separator + 2].Text is "," or ";" or "=" ? separator + 1 : code.Count;
            }
        }
    }
}
