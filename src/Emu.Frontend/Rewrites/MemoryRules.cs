using Emu.Frontend.Lowering;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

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

        var arrays = new Declarations(unit).All
            .Where(declaration => declaration is { IsArray: true, Role: Role.Signal, IsLocal: false })
            .Select(array => array.Name)
            .ToHashSet();
        unit = unit.Rewrite((code, index) => MarkZeros(code, index, context));
        unit = unit.Rewrite((code, index) => IsMeasured(code, index) && arrays.Contains(code[index].Text)
            ? (Code.At(code[index].Span, $"type({code.Slice(index, 1)})"), index + 1)
            : null);
        return BlockingWrites.Apply(unit, arrays);
    }

    /// <summary>Whether a name stands whole in a question about its size or its bounds.</summary>
    private static bool IsMeasured(Code code, int name) =>
        Names.IsQueried(code, name) && code[name - 2].Kind == TokenKind.System && code[name + 1].Text is ")" or ",";

    /// <summary>If an array starts as zeros, a mark says so instead, which costs nothing.</summary>
    private static (Code, int)? MarkZeros(Code code, int index, UnitContext context)
    {
        int end = Grammar.EndOfItem(code, index) ?? code.AfterBrackets(index);
        if (end > index)
        {
            return (code[index..end], end);
        }

        string? fourState = FourStateOf(code[index].Text);
        if (fourState is null || !StartsItem(code, index))
        {
            return null;
        }

        end = code.Find(index, ";");
        if (code[index..end].Split(",") is not [var only] || only[Grammar.DeclaredName(only) + 1].Text != "[")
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
        return (Code.At(only.Span, $"(* {Marks.ZerosAttribute} *) {type} {only[name..equals]};"), end + 1);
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

    private static bool StartsItem(Code code, int index) =>
        code[index - 1].Text is ";" or "begin" or "end" or "endtask" or "endfunction" or "endgenerate" || code[index - 2].Text == ":";

    private static bool IsAllZeros(Code value) =>
        value is [{ Text: "'" }, { Text: "{" }, { Text: "default" }, { Text: ":" }, .. var zero, { Text: "}" }]
        && zero.All(token => token.Kind == TokenKind.Number) && zero[^1].Text.TrimEnd('0') is "" or "'" or "'b" or "'d" or "'h";

    /// <summary>Then its type must stay, to match whatever it is assigned to.</summary>
    private static bool IsUsedWhole(Code unit, string array, int declared) => Enumerable.Range(0, unit.Count)
        .Where(index => unit[index].Text == array && index != declared && unit[index + 1].Text != "[")
        .Any(index => !IsMeasured(unit, index) && !IsLoaded(unit, index));

    private static bool IsLoaded(Code unit, int index)
    {
        while (index > 0 && unit[index].Text is not (";" or "$readmemh" or "$readmemb"))
        {
            index--;
        }

        return unit[index].Kind == TokenKind.System;
    }
}
