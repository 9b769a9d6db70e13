using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Startup;

/// <summary>
/// Gives the locals of one initial block their lifetimes. An automatic one starts afresh whenever its declaration is
/// reached. A static one is initialised once, before the block, and that of a task is the same in all calls.
/// </summary>
internal sealed class Lifetimes(UnitContext context, BlockWriter writer, InlinedTasks tasks)
{
    private readonly HashSet<string> automatic = [];
    private InlinedCall? call;

    /// <summary>The statements that must run before the block.</summary>
    public List<Code> Prologue { get; } = [];

    /// <summary>Compiles what belongs to the body of a task.</summary>
    public void Within(InlinedCall inner, Action compile)
    {
        var outer = call;
        call = inner;
        compile();
        call = outer;
    }

    /// <summary>Notes a variable that has no value before the block.</summary>
    public void AddAutomatic(string name) => automatic.Add(name);

    /// <summary>Declares variables, and gives the statements that take the declaration's place.</summary>
    public (Locals Locals, List<Code> Statements) Declare(Code declaration, bool isInLoop)
    {
        bool isAutomatic = declaration[..2].Has("automatic") || (!declaration[..2].Has("static") && (call?.IsAutomatic ?? context.IsAutomatic));
        bool isConstant = declaration[0].Text is "localparam" or "parameter" or "typedef" or "import";
        if (isAutomatic && !isConstant)
        {
            var fresh = Hoist(declaration, isInLoop);
            automatic.UnionWith(fresh.PrivateNames);
            return (fresh, fresh.Initialisers);
        }

        bool needsAutomatic = declaration.Any(token => automatic.Contains(token.Text));
        if (needsAutomatic && !isConstant && declaration.Find(0, "=") < declaration.Count)
        {
            throw new RefusalException(SourceDiagnostics.Unsupported(
                "a static variable whose initialiser reads an argument or an automatic variable",
                "declare it automatic, or assign it in a statement",
                declaration.Span));
        }

        if (call is null || needsAutomatic || (isConstant && call.IsAutomatic))
        {
            var own = Hoist(declaration, startsAfresh: false);
            Prologue.AddRange(own.Initialisers);
            return (own, []);
        }

        var shared = tasks.StaticsOf(call.Name, declaration);
        Prologue.AddRange(shared.Initialisers);
        return (shared, []);
    }

    private Locals Hoist(Code declaration, bool startsAfresh)
    {
        var locals = Locals.Hoist(declaration, context, startsAfresh);
        locals.Items.ForEach(writer.Add);
        return locals;
    }
}
