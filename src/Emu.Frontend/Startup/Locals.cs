using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Startup;

/// <summary>A declaration inside an initial block, moved out to the module under private names, so that all steps share it.</summary>
internal sealed class Locals
{
    private readonly Dictionary<string, string> names = [];

    /// <summary>The module items that declare the variables.</summary>
    public List<Code> Items { get; } = [];

    /// <summary>The assignments that stand in for the initialisers.</summary>
    public List<Code> Initialisers { get; } = [];

    public IEnumerable<string> PrivateNames => names.Values;

    /// <summary>No statement but a declaration has two names in a row before any operator.</summary>
    public static bool IsDeclaration(Code statement)
    {
        int index = statement[1].Text == "::" ? 3 : 1;
        while (statement[index].Text == "[")
        {
            index = statement.AfterBrackets(index);
        }

        return statement[0].Text switch
        {
            "struct" or "enum" or "union" => true,
            "begin" or "do" or "disable" or "force" or "release" or "return" or "assign" or "deassign" => false,
            _ => statement[0].Kind == TokenKind.Word && statement[index].Kind == TokenKind.Word,
        };
    }

    /// <summary>With <paramref name="startsAfresh"/>, a variable without an initialiser gets one: a twin that is never assigned.</summary>
    public static Locals Hoist(Code declaration, UnitContext context, bool startsAfresh = false)
    {
        var locals = new Locals();
        if (declaration[0].Text == "import")
        {
            locals.Items.Add(declaration);
            return locals;
        }

        bool isConstant = declaration[0].Text is "localparam" or "parameter" or "typedef";
        var declarators = Code.From(declaration[..^1].Where(token => token.Text is not ("automatic" or "static" or "const"))).Split(",");
        var type = default(Code);
        foreach (var declarator in declarators.Select(locals.Rename))
        {
            int name = Grammar.DeclaredName(declarator);
            int equals = isConstant ? declarator.Count : declarator.Find(0, "=");
            var renamed = Code.From([declarator[name] with { Text = context.NewName("local") }]);
            type = name > 0 ? declarator[..name] : type;
            locals.Items.Add(Code.At(declarator.Span, $"{type} {renamed} {declarator[(name + 1)..equals]};"));
            locals.names[declarator[name].Text] = renamed[0].Text;
            if (equals < declarator.Count)
            {
                locals.Initialisers.Add(Code.At(declarator.Span, $"{renamed} {declarator[equals..]};"));
            }
            else if (startsAfresh && !isConstant)
            {
                string blank = context.NewName("local");
                locals.Items.Add(Code.At(declarator.Span, $"{type} {blank} {declarator[(name + 1)..]};"));
                locals.Initialisers.Add(Code.At(declarator.Span, $"{renamed} = {blank};"));
            }
        }

        return locals;
    }

    public static Code Rename(Code code, string from, string to) => Code.From(code.Select((token, index) =>
        token.Text == from && code[index - 1].Text is not ("." or "::") ? token with { Text = to } : token));

    /// <summary>Puts the initialisers behind a flag, so that several blocks may run them.</summary>
    public void InitialiseOnlyOnce(UnitContext context)
    {
        if (Code.Join(Initialisers) is { IsEmpty: false } all)
        {
            string done = context.NewName("local");
            Items.Add(Code.At(all.Span, $"bit {done};"));
            Initialisers.Clear();
            Initialisers.Add(Code.At(all.Span, $"if (!{done}) begin {done} = 1; {all} end"));
        }
    }

    public Code Rename(Code code) => names.Aggregate(code, (renamed, name) => Rename(renamed, name.Key, name.Value));
}
