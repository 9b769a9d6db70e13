using Emu.Frontend.Lowering;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Tasks;

/// <summary>
/// The front end keeps an array as a memory only if it is used element by element and written without blocking, and it
/// works out a first value bit by bit. Any other array costs time and space by its size. This respells the common
/// forms that mean the same.
/// </summary>
internal static class MemoryRules
{
    public static Code Apply(Code unit, UnitContext context)
    {
        if (!context.IsModule)
        {
            return unit;
        }

        var arrays = new HashSet<string>();
        unit = unit.Rewrite((code, index) => Declaration(code, index, arrays, context));
        unit = unit.Rewrite((code, index) => IsQuery(code, index - 2) && arrays.Contains(code[index].Text)
            ? (Code.At(code[index].Span, $"type({code.Slice(index, 1)})"), index + 1)
            : null);
        return BlockingWrites.Apply(unit, arrays);
    }

    private static bool IsQuery(Code code, int index) =>
        code[index].Text is "$size" or "$left" or "$right" or "$low" or "$high" or "$bits" && code[index + 3].Text is ")" or ",";

    /// <summary>Notes an array's name. If it starts as zeros, a mark says so instead, which costs nothing.</summary>
    private static (Code, int)? Declaration(Code code, int index, HashSet<string> arrays, UnitContext context)
    {
        int end = Grammar.EndOfItem(code, index) ?? code.AfterBrackets(index);
        if (end > index)
        {
            return (code[index..end], end);
        }

        string? fourState = FourStateOf(code[index].Text);
        if (fourState is null || (code[index - 1].Text is not (";" or "begin" or "end" or "endtask" or "endfunction" or "endgenerate") && code[index - 2].Text != ":"))
        {
            return null;
        }

        end = code.Find(index, ";");
        var declarators = code[index..end].Split(",");
        arrays.UnionWith(declarators.Where(IsArray).Select(declarator => declarator[Grammar.DeclaredName(declarator)].Text));
        if (declarators is not [var only] || !IsArray(only))
        {
            return null;
        }

        int name = Grammar.DeclaredName(only);
        int equals = only.Find(0, "=");
        bool startsAtZero = equals < only.Count ? IsAllZeros(only[(equals + 1)..]) : fourState != only[0].Text;
        if (!startsAtZero || only.AfterBrackets(name + 1) != equals || only[1..name].Has("unsigned") || IsUsedWhole(code, only[name].Text, index + name))
        {
            return null;
        }

        context.HidesFirstValues = true;
        var type = Code.At(only.Span, $"{fourState} {(fourState.EndsWith(']') ? default : only[1..name])}");
        return (Code.At(only.Span, $"(* {YosysRecipe.ZerosAttribute} *) {type} {only[name..equals]};"), end + 1);
    }

    private static string? FourStateOf(string type) => type switch
    {
        "reg" or "logic" or "integer" => type,
        "bit" => "logic",
        "byte" => "logic signed [7:0]",
        "shortint" => "logic signed [15:0]",
        "int" => "logic signed [31:0]",
        "longint" => "logic signed [63:0]",
        _ => null,
    };

    private static bool IsArray(Code declarator) => declarator[Grammar.DeclaredName(declarator) + 1].Text == "[";

    private static bool IsAllZeros(Code value) =>
        value is [{ Text: "'" }, { Text: "{" }, { Text: "default" }, { Text: ":" }, .. var zero, { Text: "}" }]
        && zero.All(token => token.Kind == TokenKind.Number) && zero[^1].Text.TrimEnd('0') is "" or "'" or "'b" or "'d" or "'h";

    /// <summary>Then its type must stay, to match whatever it is assigned to.</summary>
    private static bool IsUsedWhole(Code unit, string array, int declared) => unit.Index().Any(entry =>
        entry.Item.Text == array && entry.Index != declared && unit[entry.Index + 1].Text != "[" && !IsQuery(unit, entry.Index - 2) && !IsLoaded(unit, entry.Index));

    private static bool IsLoaded(Code unit, int index)
    {
        while (index > 0 && unit[index].Text is not (";" or "$readmemh" or "$readmemb"))
        {
            index--;
        }

        return unit[index].Kind == TokenKind.System;
    }
}
