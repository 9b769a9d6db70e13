using Emu.Frontend.Sources;
using Emu.Frontend.Startup;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// The front end cannot read an <c>inout</c> argument. In a module's own subroutines it becomes an input and an output, and calls
/// pass it twice.
/// </summary>
internal static class InoutArguments
{
    public static Code Apply(Code unit, UnitContext context)
    {
        var directions = new Dictionary<string, string[]>();
        unit = !context.IsModule || !unit.Has("inout") ? unit : Grammar.RewriteItems(unit, item => Split(item, directions));
        return directions.Count == 0 ? unit : PassTwice(unit, directions);
    }

    private static Code? Split(Code item, Dictionary<string, string[]> directions)
    {
        if (item[0].Text is not ("task" or "function") || !item.Has("inout"))
        {
            return null;
        }

        int open = item.Find(0, "(", ";");
        int close = item.Find(0, "endtask", "endfunction");
        var (declarations, statements) = Grammar.PartsOfSubroutine(item);
        var formals = FormalsOf(declarations);
        var locals = Code.Join(statements.TakeWhile(Locals.IsDeclaration));
        var inouts = formals.FindAll(formal => formal.Direction == "inout").ConvertAll(formal => formal.Declarator[0].Text);
        if (locals.Has([.. inouts]))
        {
            return null;
        }

        directions[Names.OfSubroutine(item)] = [.. formals.Select(formal => formal.Direction)];
        var ports = Code.Join(formals.Select(formal => formal.Direction == "inout"
            ? Code.At(
                item.Span,
                $", input {formal.Type} {Grammar.Private}{formal.Declarator[0].Text} {formal.Declarator[1..]}, output {formal.Type} {formal.Declarator}")
            : Code.At(item.Span, $", {formal.Direction} {formal.Type} {formal.Declarator}")));
        var copies = Code.Join(inouts.Select(name => Code.At(item.Span, $"{name} = {Grammar.Private}{name};")));
        return Code.At(item.Span, $"{item[..open]} ({ports[1..]}); {locals} {copies} {Code.Join(statements.SkipWhile(Locals.IsDeclaration))} {item[close..]}");
    }

    /// <summary>A formal without a direction has that of the one before, and a bare name has its type too.</summary>
    private static List<(string Direction, Code Type, Code Declarator)> FormalsOf(IEnumerable<Code> declarations)
    {
        var formals = new List<(string, Code, Code)>();
        string direction = "input";
        Code type = default;
        foreach (var formal in declarations)
        {
            int name = Grammar.DeclaredName(formal);
            direction = Grammar.IsDirection(formal[0]) ? formal[0].Text : direction;
            type = name == 0 ? type : formal[(Grammar.IsDirection(formal[0]) ? 1 : 0)..name];
            formals.Add((direction, type, formal[name..]));
        }

        return formals;
    }

    private static Code PassTwice(Code unit, Dictionary<string, string[]> directions) => unit.Rewrite((code, index) =>
    {
        if (code[index].Text is "task" or "function" && code.Find(index, ";") is var header)
        {
            return (code[index..header], header);
        }

        if (code[index - 1].Text == "."
            || !directions.TryGetValue(code[index].Text, out string[]? formals)
            || code.CallAt(index) is not ([_, ..] actuals, var end))
        {
            return null;
        }

        var span = code[index].Span;
        var passed = Code.Join(actuals.Select((actual, position) => formals.ElementAtOrDefault(position) == "inout" && actual[0].Text != "."
            ? Code.At(span, $", {actual}, {actual}")
            : Code.At(span, $", {PassTwice(actual, directions)}")));
        return (Code.At(span, $"{code.Slice(index, 1)} ({passed[1..]})"), end);
    });
}
