using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;

namespace Emu.Frontend.Startup;

/// <summary>The block that replaces a call, and whether the locals in it are automatic unless they say otherwise.</summary>
internal sealed record InlinedCall(string Name, Code Body, bool IsAutomatic);

/// <summary>The subroutines of a unit. Where an initial block calls one that loads or loops, the body takes the place of the call.</summary>
internal sealed class InlinedTasks
{
    private const int MostExpansions = 10_000;

    private readonly UnitContext context;
    private readonly Dictionary<string, Code> subroutines = [];
    private readonly HashSet<string> ambiguous = [];
    private readonly HashSet<string> inlined = [];
    private readonly OrderedDictionary<(string Task, SourceSpan Span, string Text), Locals> statics = [];
    private int expansions;

    public InlinedTasks(Code unit, UnitContext context)
    {
        this.context = context;
        foreach (var item in Grammar.Subroutines(unit))
        {
            string name = Names.OfSubroutine(item);
            if (!subroutines.TryAdd(name, item))
            {
                ambiguous.Add(name);
            }
        }
    }

    /// <summary>
    /// Declares the static variables of each inlined task beside it. Drops the tasks that are now called nowhere, since
    /// their strings may no longer be of one type.
    /// </summary>
    public Code Finish(Code unit) => Grammar.RewriteItems(unit, item =>
    {
        if (item[0].Text is not ("task" or "function") || Names.OfSubroutine(item) is var name && !inlined.Contains(name))
        {
            return null;
        }

        var variables = statics.Where(entry => entry.Key.Task == name).SelectMany(entry => entry.Value.Items);
        return Code.Join(Mentions(unit, name) == Mentions(item, name) ? variables : variables.Append(item));
    });

    public bool AreCalledIn(Code code) => code.Any(token => subroutines.ContainsKey(token.Text));

    /// <summary>Whether some code, or a task that it calls, does what elaboration cannot, or should not.</summary>
    public bool NeedsLaunch(Code code) => NeedsLaunch(code, []);

    /// <summary>Null if the statement is to stay as it is.</summary>
    public InlinedCall? Inline(Code statement)
    {
        var (actuals, end) = statement.CallAt(0);
        if (statement[end].Text != ";" || !IsInlinable(statement[0].Text, out var item) || !NeedsLaunch(item) || expansions == MostExpansions)
        {
            return null;
        }

        expansions++;
        var (formals, body) = Grammar.PartsOfSubroutine(item);
        if (formals.Count != actuals.Count || actuals.Exists(actual => actual.IsEmpty || actual[0].Text == "."))
        {
            return null;
        }

        inlined.Add(statement[0].Text);
        var statements = Code.Join(body);
        var declarations = new List<Code>();
        var type = default(Code);
        foreach (var (formal, actual) in formals.Zip(actuals))
        {
            int name = Grammar.DeclaredName(formal);
            var renamed = Code.From([formal[name] with { Text = context.NewName("argument") }]);
            type = name > 0 ? formal[(Grammar.IsDirection(formal[0]) ? 1 : 0)..name] : type;
            string implied = type[0].Kind != TokenKind.Word || type[0].Text is "signed" or "unsigned" ? "logic" : "";
            declarations.Add(Code.At(statement.Span, $"automatic {implied} {type} {renamed} {formal[(name + 1)..formal.Find(0, "=")]} = {actual};"));
            statements = Locals.Rename(statements, formal[name].Text, renamed[0].Text);
        }

        var block = Code.At(statement.Span, $"begin {Code.Join(declarations)} begin : {statement[..1]} {statements} end end");
        return new InlinedCall(statement[0].Text, block, item[1].Text == "automatic" || (context.IsAutomatic && item[1].Text != "static"));
    }

    /// <summary>The variables of a static declaration in a task, which all calls share. Their initialisers act only the first time.</summary>
    public Locals StaticsOf(string task, Code declaration)
    {
        var key = (task, declaration.Span, declaration.ToString());
        if (!statics.TryGetValue(key, out var locals))
        {
            statics[key] = locals = Locals.Hoist(declaration, context);
            locals.InitialiseOnlyOnce(context);
        }

        return locals;
    }

    private static int Mentions(Code code, string name) => code.Count(token => token.Text == name);

    private bool IsInlinable(string name, out Code item) =>
        subroutines.TryGetValue(name, out item) && !ambiguous.Contains(name)
        && (item[0].Text == "task" || item[..3].Has("void")) && !item.Has("output", "inout", "ref", "return", "disable");

    private bool NeedsLaunch(Code code, HashSet<string> seen) => code.Index().Any(entry => entry.Item.Text switch
    {
        "for" or "foreach" or "while" => true,
        "$readmemh" or "$readmemb" or "$test$plusargs" or "$value$plusargs" or "$sformat" or "$swrite" => true,
        "<=" => code[0].Text is not ("task" or "function") && IsStatementLevel(code, entry.Index),
        "=" => Strings.IsString(code.Slice(entry.Index - 1, 1)) || code[entry.Index + 1].Text is "$sformatf" or "$psprintf",
        var name => RandomNumbers.IsCall(entry.Item) || CallNeedsLaunch(name, seen),
    });

    private bool CallNeedsLaunch(string name, HashSet<string> seen)
    {
        if (!subroutines.TryGetValue(name, out var item) || !seen.Add(name))
        {
            return false;
        }

        return IsInlinable(name, out _) ? NeedsLaunch(item, seen) : item.Any(RandomNumbers.IsCall);
    }

    private static bool IsStatementLevel(Code code, int index) => code[..index].Count(token => token.Opens) == code[..index].Count(token => token.Closes);
}
