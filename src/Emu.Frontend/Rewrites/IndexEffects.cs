using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// The front end and the steps of initial blocks evaluate the target of <c>+=</c>, <c>++</c> and their kin twice. So an index that
/// may have a side effect is put in a variable first. Inside an expression there is no room for that, and it is refused.
/// </summary>
internal static class IndexEffects
{
    public static Code Apply(Code unit, UnitContext context) => unit.Rewrite((code, index) =>
    {
        if (Grammar.EndOfItem(code, index) is not int end)
        {
            return null;
        }

        var item = code[index..end];
        if (!item.Any(ReadsTarget))
        {
            return (item, end);
        }

        item = Targets.RewriteAssignments(item, write => Hoist(write, context));
        if (FirstLeft(item) is not int select)
        {
            return (item, end);
        }

        const string What = "a side effect in the index of a variable that this expression changes";
        var reason = SourceDiagnostics.Unsupported(What, "put the index in a variable first", item[select].Span);
        return (context.Sites.RefuseItem(item, reason), end);
    });

    private static bool ReadsTarget(Token operation) => ReadsTarget(operation.Text) && (IsStep(operation) || Grammar.IsAssignment(operation));

    private static bool ReadsTarget(string operation) => operation is not ("=" or "<=");

    private static bool IsStep(Token token) => token.Text is "++" or "--";

    private static bool HasEffect(Code index) => index.Any(token => IsStep(token) || RandomNumbers.IsCall(token));

    private static Code? Hoist(AssignmentStatement write, UnitContext context)
    {
        if (!ReadsTarget(write.Operator) || !write.Target.Has("["))
        {
            return null;
        }

        var span = write.Target.Span;
        var declarations = new List<Code>();
        var target = write.Target.Rewrite((code, open) =>
        {
            if (code[open].Text != "[")
            {
                return null;
            }

            var select = code.Inside(open);
            int end = code.AfterBrackets(open);
            var index = select[..select.Find(0, "+:", "-:")];
            bool isConstantRange = index.Split(":").Count > index.Split("?").Count;
            if (isConstantRange || !(HasEffect(index) || Names.HasCall(index)))
            {
                return (code[open..end], end);
            }

            string name = context.NewName("index");
            declarations.Add(Code.At(span, $"var automatic type({index}) {name} = {index};"));
            return (Code.At(span, $"[{name} {select[index.Count..]}]"), end);
        });

        // The front end cannot apply ++ or -- to a row of a memory.
        var statement = write.Operator is "++" or "--"
            ? Code.At(span, $"{target} {write.Operator[..1]}= 1;")
            : Code.At(span, $"{target} {write.Operator} {write.Value};");
        return declarations.Count == 0 ? statement : Code.At(span, $"begin {Code.Join(declarations)} {statement} end");
    }

    /// <summary>Where a target starts that is still evaluated twice, and surely has a side effect.</summary>
    private static int? FirstLeft(Code item)
    {
        for (int name = 0; name < item.Count; name++)
        {
            int end = item[name].Kind == TokenKind.Word ? Names.AfterSelects(item, name + 1) : name;
            if (end > name + 1 && (IsStep(item[name - 1]) || ReadsTarget(item[end])) && HasEffect(item[name..end]))
            {
                return name;
            }
        }

        return null;
    }
}
