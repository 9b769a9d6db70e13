using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Startup;

/// <summary>
/// slang works out a variable's initialiser during elaboration. One that reads a plusarg or a random number, itself or
/// through a function or an earlier variable of the unit, must become an initial block.
/// </summary>
internal sealed class LaunchInitialisers(Code unit)
{
    private readonly ILookup<string, Code> subroutines = Grammar.Subroutines(unit).ToLookup(Names.OfSubroutine);

    /// <summary>The variables whose initialisers were moved so far.</summary>
    private readonly HashSet<string> moved = [];

    /// <summary>Turns <c>int seed = $urandom;</c> into a declaration and an initial block, with any later names declared after it.</summary>
    public (Code, int)? Split(Code code, int index)
    {
        if (code[index].Text != "=")
        {
            return null;
        }

        int end = code.Find(index, ";", ",", ")");
        var value = code[(index + 1)..end];
        if (code[end].Text == ")" || !NeedsLaunch(value, []))
        {
            return null;
        }

        var declaration = code[StartOfItem(code, index)..index];
        if (declaration.IsEmpty || declaration.Any(IsNoVariable))
        {
            return null;
        }

        var declarators = declaration.Split(",");
        var name = declarators[^1].Slice(Grammar.DeclaredName(declarators[^1]), 1);
        var type = code[end].Text == "," ? declaration[..Grammar.DeclaredName(declarators[0])] : default;
        moved.Add(name[0].Text);
        return (Code.At(value.Span, $"; initial {name} = {value}; {type}"), end + 1);
    }

    private static bool IsNoVariable(Token keyword) => keyword.Text
        is "assign" or "wire" or "uwire" or "tri" or "tri0" or "tri1" or "wand" or "wor" or "triand" or "trior"
        or "parameter" or "localparam" or "defparam" or "genvar" or "alias" or "let";

    private static bool PrecedesItem(Token token) =>
        token.Text is ";" or "begin" or "end" or "generate" or "endgenerate" or "endfunction" or "endtask" or "endcase";

    private static int StartOfItem(Code code, int index)
    {
        while (index > 0 && !PrecedesItem(code[index - 1]))
        {
            index--;
        }

        return code[index].Text == ":" ? index + 2 : index;
    }

    private bool NeedsLaunch(Code code, HashSet<string> visited)
    {
        foreach (var (index, token) in code.Index())
        {
            if (code[index - 1].Text is "." or "::" || Names.IsQueried(code, index))
            {
                continue;
            }

            if (token.Text is "$test$plusargs" or "$value$plusargs" || RandomNumbers.IsCall(token) || moved.Contains(token.Text))
            {
                return true;
            }

            if (subroutines.Contains(token.Text) && visited.Add(token.Text) && subroutines[token.Text].Any(body => NeedsLaunch(body, visited)))
            {
                return true;
            }
        }

        return false;
    }
}
