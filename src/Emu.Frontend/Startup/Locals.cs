using Emu.Frontend.Sources;
using Emu.Frontend.Tasks;

namespace Emu.Frontend.Startup;

/// <summary>A declaration inside an initial block, moved out to the module under private names, so that all steps share it.</summary>
internal sealed class Locals
{
    private readonly Dictionary<string, string> names = [];

    /// <summary>The assignments that stand in for the initialisers.</summary>
    public List<Code> Initialisers { get; } = [];

    /// <summary>No statement but a declaration has two names in a row before any operator.</summary>
    public static bool IsDeclaration(Code statement)
    {
        int index = statement[1].Text == "::" ? 3 : 1;
        while (statement[index].Text == "[")
        {
            index = statement.AfterBrackets(index);
        }

        return statement[0].Text is "struct" or "enum" or "union"
            || (statement[0].Kind == TokenKind.Word && statement[index].Kind == TokenKind.Word && statement[0].Text is not ("begin" or "do" or "disable" or "force" or "release" or "return" or "assign" or "deassign"));
    }

    public static Locals Hoist(Code declaration, UnitContext context, BlockWriter writer)
    {
        var locals = new Locals();
        if (declaration[0].Text == "import")
        {
            writer.Add(declaration);
            return locals;
        }

        bool isConstant = declaration[0].Text is "localparam" or "parameter" or "typedef";
        var declarators = declaration[(declaration[0].Text is "automatic" or "static" or "const" ? 1 : 0)..^1].Split(",");
        var type = default(Code);
        foreach (var declarator in declarators.Select(locals.Rename))
        {
            int name = Grammar.DeclaredName(declarator);
            int equals = isConstant ? declarator.Count : declarator.Find(0, "=");
            var renamed = Code.From([declarator[name] with { Text = context.NewName("local") }]);
            type = name > 0 ? declarator[..name] : type;
            writer.Add(Code.At(declarator.Span, $"{type} {renamed} {declarator[(name + 1)..equals]};"));
            locals.names[declarator[name].Text] = renamed[0].Text;
            if (equals < declarator.Count)
            {
                locals.Initialisers.Add(Code.At(declarator.Span, $"{renamed} {declarator[equals..]};"));
            }
        }

        return locals;
    }

    public static Code Rename(Code code, string from, string to) => Code.From(code.Select((token, index) =>
        token.Text == from && code[index - 1].Text is not ("." or "::") ? token with { Text = to } : token));

    public Code Rename(Code code) => names.Aggregate(code, (renamed, name) => Rename(renamed, name.Key, name.Value));
}
