using System.Numerics;
using System.Text;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Yosys has no type <c>string</c>, so a string reaches it as a vector of one odd width, which also tells a
/// format not to pad it. Constant strings keep their type, and are cast where they are printed.
/// </summary>
internal static class Strings
{
    public const int Bits = 8 * 513;

    public const string Type = Grammar.Private + "string";

    public static Code Declaration => Code.At(default, $"typedef bit [{Bits - 1}:0] {Type};");

    /// <summary>A text as a number, with its last byte lowest.</summary>
    public static BigInteger ValueOf(string text) => new(Encoding.Latin1.GetBytes(text), isUnsigned: true, isBigEndian: true);

    public static Code Cast(Code value) => Code.At(value.Span, $"{Type}'({value})");

    /// <summary>Whether an expression is a string's name, element or call, or a concatenation that holds one. <see cref="StringUses"/> finds those.</summary>
    public static bool IsString(Code expression) => expression[0].Text == "{"
        ? expression.AfterBrackets(0) == expression.Count && expression.Inside(0).Split(",").Any(IsString)
        : expression[^1].Ends != StringKind.None && expression.Find(0, "?", "==", "!=", "<", "<=", ">", ">=") == expression.Count;
}
