using Emu.Frontend.Lowering;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>Prepares the inout ports of a module for <see cref="Import.InlinedInouts"/>, in case the design must be elaborated flat.</summary>
internal static class InoutPorts
{
    /// <summary>The macro that stands for the keyword, so that one text serves both ways of elaborating.</summary>
    public const string DirectionMacro = "EMU_INOUT";

    public static Code Apply(Code unit, UnitContext context) => unit.Rewrite((code, index) =>
    {
        if (Grammar.EndOfItem(code, index) is int end)
        {
            return (code[index..end], end);
        }

        if (code[index].Text != "inout")
        {
            return null;
        }

        var declarators = code[(index + 1)..code.Find(index, ";", ")")].Split(",");
        foreach (var declarator in declarators.TakeWhile((other, position) => position == 0 || other[0].Text is not ("input" or "output" or "inout")))
        {
            string name = declarator[Grammar.DeclaredName(declarator)].Text.TrimStart('\\');
            context.AddFirst(Code.At(code[index].Span, $"wire \\{Marks.InoutMarker}{name} ;"));
        }

        return (Code.At(code[index].Span, $"`{DirectionMacro}"), index + 1);
    });
}
