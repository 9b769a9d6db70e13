using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Startup;

/// <summary>
/// Decides when a unit's initial blocks run. Plain ones are left to elaboration. If one loops, or reads an image, a
/// plusarg or a random number, all of the unit's run at launch, in their order, and give only first values.
/// </summary>
internal static class InitialBlocks
{
    /// <summary>Moves the calls for plusargs that stand elsewhere into initial blocks: their results are constant for a run.</summary>
    public static Code Gather(Code unit, UnitContext context)
    {
        if (!context.IsModule && unit[0].Text != "interface")
        {
            return unit;
        }

        var initialisers = new LaunchInitialisers(unit);
        return unit.Rewrite((code, index) =>
        {
            if (Grammar.EndOfItem(code, index) is int end)
            {
                var item = code[index..end];
                return (item[0].Text == "initial" ? item : item.Rewrite((inner, position) => HoistTest(inner, position, context)), end);
            }

            return initialisers.Split(code, index) ?? HoistTest(code, index, context);
        });
    }

    public static Code Compile(Code unit, UnitContext context)
    {
        if (!unit.Has("initial"))
        {
            return unit;
        }

        var tasks = new InlinedTasks(unit, context);
        bool atLaunch = context.HidesFirstValues;
        unit = Grammar.RewriteItems(unit, item =>
        {
            if (item[0].Text == "initial" && item.FirstOrDefault(IsTiming) is { Kind: not TokenKind.None } timing)
            {
                return context.Sites.RefusingItem(SourceDiagnostics.Timed(timing.Span));
            }

            atLaunch |= item[0].Text == "initial" && tasks.NeedsLaunch(item);
            return null;
        });
        return atLaunch
            ? tasks.Finish(Grammar.RewriteItems(unit, item => item[0].Text == "initial" ? CompileBlock(item, context, tasks) : null))
            : unit;
    }

    private static bool IsTiming(Token token) => token.Text is "#" or "##" or "@" or "wait" or "forever" or "fork";

    private static Code CompileBlock(Code item, UnitContext context, InlinedTasks tasks)
    {
        var writer = new BlockWriter(context, context.Sites.Blocks.Count);
        try
        {
            new BlockCompiler(context, writer, tasks).CompileBlock(item[1..]);
            context.Sites.Blocks.Add(writer.Instructions);
            return writer.Items;
        }
        catch (RefusalException refusal)
        {
            return context.Sites.RefusingItem(refusal.Diagnostics[0]);
        }
    }

    private static (Code, int)? HoistTest(Code code, int index, UnitContext context)
    {
        if (code[index].Text != "$test$plusargs" || code.CallAt(index) is not ([[{ Kind: TokenKind.String }]], var end))
        {
            return null;
        }

        var span = code[index].Span;
        string result = context.NewName("plusarg");
        context.AddFirst(Code.At(span, $"int {result}; initial {result} = {code[index..end]};"));
        return (Code.At(span, $"{result}"), end);
    }
}
