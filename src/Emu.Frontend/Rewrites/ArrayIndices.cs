using Emu.Frontend.Lowering;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Yosys does not say whether the index of a memory is signed, but does say so of an operand. So each index becomes
/// the operand of a marked unary plus, which changes neither its value nor its type: see <see cref="Import.IndexSigns"/>.
/// </summary>
internal static class ArrayIndices
{
    public static Code Apply(Code unit, UnitContext context)
    {
        var declared = new Declarations(unit);
        var closings = new HashSet<int>();
        var tokens = new List<Token>(unit.Count);
        for (int index = 0, endOfHeader = 0; index < unit.Count; index++)
        {
            var token = unit[index];
            if (closings.Contains(index))
            {
                tokens.AddRange(Code.At(token.Span, $")"));
            }

            tokens.Add(token);
            endOfHeader = token.Text == "foreach" ? unit.AfterBrackets(index + 1) : endOfHeader;
            if (token.Text == "[" && index >= endOfHeader && IsUseOfArray(index - 1) && IsComputed(unit.Inside(index)))
            {
                tokens.AddRange(Code.At(token.Span, $"+(* {Marks.IndexAttribute} *)("));
                closings.Add(unit.AfterBrackets(index) - 1);
            }
        }

        return Code.From(tokens);

        bool IsUseOfArray(int name) => unit[name].Kind == TokenKind.Word && (unit[name - 1].Text == "."
            ? context.ArraysOfDesign.Contains(unit[name].Text)
            : declared.Of(name) is { IsArray: true } array && array.Index != name);
    }

    /// <summary>Whether the text between brackets is one index, and names something.</summary>
    private static bool IsComputed(Code index) =>
        index.Any(token => token.Kind is TokenKind.Word or TokenKind.System) && index.Split(":", "+:", "-:").Count == index.Split("?").Count;
}
