using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Startup;

/// <summary>
/// Compiles one initial block to run at launch. Its control flow becomes instructions, so no loop is unrolled. Each
/// simple statement becomes a process of its own, so slang still gives every expression and assignment its meaning.
/// </summary>
internal sealed class BlockCompiler(UnitContext context, BlockWriter writer, InlinedTasks tasks)
{
    private readonly StartupCalls calls = new(context, writer);
    private readonly Lifetimes lifetimes = new(context, writer, tasks);
    private readonly Stack<(List<int> Breaks, List<int> Continues)> loops = [];

    /// <summary>What must run before the block is known only after it, so it is written last and reached by a jump.</summary>
    public void CompileBlock(Code statement)
    {
        int enter = writer.Jump(statement.Span, writer.Next + 1);
        Compile(statement);
        if (lifetimes.Prologue.Count > 0)
        {
            int leave = writer.Jump(statement.Span);
            writer.Land([enter]);
            lifetimes.Prologue.ForEach(Compile);
            writer.Jump(statement.Span, enter + 1);
            writer.Land([leave]);
        }
    }

    private void Compile(Code statement)
    {
        switch (statement[0].Text)
        {
            case "" or ";":
                break;
            case "begin":
                Block(statement);
                break;
            case "if":
                If(Grammar.ParseIf(statement));
                break;
            case "case" or "casez" or "casex":
                Case(statement);
                break;
            case "for" when statement.Inside(1).Split(";") is [var start, var condition, var advance]:
                For(start, condition, advance, statement[statement.AfterBrackets(1)..]);
                break;
            case "foreach":
                Compile(Foreach(statement.Inside(1), statement[statement.AfterBrackets(1)..]));
                break;
            case "while":
                Loop(statement.Span, statement.Inside(1), statement[statement.AfterBrackets(1)..], default);
                break;
            case "do" when Grammar.EndOfStatement(statement, 1) is var end:
                Loop(statement.Span, default, statement[1..end], Code.At(statement.Span, $"if (!({statement.Inside(end + 1)})) break;"));
                break;
            case "break" or "continue" when loops.TryPeek(out var loop):
                (statement[0].Text == "break" ? loop.Breaks : loop.Continues).Add(writer.Jump(statement.Span));
                break;
            case var _ when statement[1].Text == ":":
                Compile(statement[2..]);
                break;
            case var _ when tasks.Inline(statement) is { } call:
                lifetimes.Within(call, () => Compile(call.Body));
                break;
            case var _ when statement[^1].Text == ";":
                calls.Statement(statement[..^1]);
                break;
            default:
                throw new RefusalException(SourceDiagnostics.Malformed("expected ';'", new Place(statement[^1].Span)));
        }
    }

    /// <summary>Nested counting loops, one for each variable.</summary>
    private static Code Foreach(Code header, Code body)
    {
        int brackets = header.Count - 1;
        while (brackets > 0 && !(header[brackets].Text == "[" && header.AfterBrackets(brackets) == header.Count))
        {
            brackets--;
        }

        var array = Code.At(header.Span, $"type({header[..brackets]})");
        foreach (var (index, name) in header.Inside(brackets).Split(",").Index().Reverse().Where(variable => !variable.Item.IsEmpty))
        {
            var dimension = Code.At(header.Span, $"({array}, {index + 1})");
            var (low, high) = (Code.At(header.Span, $"$low{dimension}"), Code.At(header.Span, $"$high{dimension}"));
            var upwards = Code.At(header.Span, $"{low}; {name} <= {high}; {name}++");
            var inOrder = Code.At(header.Span, $"$left{dimension}; {name} >= {low} && {name} <= {high}; {name} -= $increment{dimension}");

            // The order of a fill with a constant does not matter, and one that counts up can be done at once.
            bool fills = FillOf(body, name[0].Text) is { } fill && !fill.Value.Any(token => token.Kind is TokenKind.Word or TokenKind.System);
            body = Code.At(header.Span, $"for (int {name} = {(fills ? upwards : inOrder)}) {body}");
        }

        return body;
    }

    /// <summary>The parts of a loop body that is just <c>array[counter] = value;</c>.</summary>
    private static (Code Row, Code Value, bool IsDeferred)? FillOf(Code body, string counter)
    {
        if (Grammar.StatementsOf(body) is not [var only] || only.Find(0, "=", "<=") is not (>= 4 and var equals) || equals == only.Count)
        {
            return null;
        }

        var (array, index) = (only[..(equals - 3)], only[(equals - 3)..equals]);
        return index is [{ Text: "[" }, var name, { Text: "]" }] && name.Text == counter && !array.Has(counter, "(", "begin")
            ? (only[..equals], only[(equals + 1)..^1], only[equals].Text == "<=")
            : null;
    }

    private void Block(Code block)
    {
        var statements = Grammar.StatementsOf(block);
        for (int index = 0; index < statements.Count; index++)
        {
            if (!Locals.IsDeclaration(statements[index]))
            {
                writer.Within(block[1].Text == ":" ? block[2].Text : null, () => Compile(statements[index]));
                continue;
            }

            var locals = Declare(statements[index]);
            for (int later = index + 1; later < statements.Count; later++)
            {
                statements[later] = locals.Rename(statements[later]);
            }
        }
    }

    private Locals Declare(Code declaration)
    {
        var (locals, statements) = lifetimes.Declare(declaration, isInLoop: loops.Count > 0);
        statements.ForEach(Compile);
        return locals;
    }

    private void If(Conditional conditional)
    {
        var skips = JumpsUnless(conditional.Condition);
        Compile(conditional.Then);
        int done = writer.Jump(conditional.Condition.Span);
        writer.Land(skips);
        Compile(conditional.Otherwise);
        writer.Land([done]);
    }

    /// <summary>Gives the jumps that are taken if a condition is false. <c>$value$plusargs</c> assigns, so it runs only if it is reached.</summary>
    private List<int> JumpsUnless(Code condition)
    {
        condition = condition.WithoutParentheses();
        bool splits = condition.Has("$value$plusargs") && condition.Find(0, "?") == condition.Count;
        if (splits && condition.Find(0, "||") is var or && or < condition.Count)
        {
            var tryNext = JumpsUnless(condition[..or]);
            int holds = writer.Jump(condition.Span);
            writer.Land(tryNext);
            var fails = JumpsUnless(condition[(or + 1)..]);
            writer.Land([holds]);
            return fails;
        }

        return splits && condition.Split("&&") is { Count: > 1 } terms
            ? [.. terms.SelectMany(JumpsUnless)]
            : [writer.Step(Operation.JumpUnless, condition.Span, default, [Code.At(condition.Span, $"({calls.Expression(condition)}) ? 1'b1 : 1'b0")])];
    }

    /// <summary>The original statement picks the number of an item, and a chain of tests then runs it.</summary>
    private void Case(Code statement)
    {
        var span = statement.Span;
        int start = statement.AfterBrackets(1);
        start += statement[start].Text == "inside" ? 1 : 0;
        var choice = writer.Declare(Code.At(span, $"int"));
        var items = new List<Code>();
        var bodies = new List<Code>();
        foreach (var (labels, body) in Grammar.ItemsOfCase(statement))
        {
            items.Add(Code.At(span, $"{labels} {choice} <= {items.Count + 1};"));
            bodies.Add(body);
        }

        var head = Code.At(span, $"{statement[..1]} ({calls.Expression(statement.Inside(1))}) {statement[statement.AfterBrackets(1)..start]}");
        writer.Step(Operation.Execute, span, Code.At(span, $"{choice} <= 0; {head} {Code.Join(items)} endcase"));
        foreach (var (index, body) in bodies.Index())
        {
            If(new Conditional(Code.At(span, $"{choice} == {index + 1}"), body, default));
        }
    }

    private void For(Code start, Code condition, Code advance, Code body)
    {
        var span = start.IsEmpty ? body.Span : start.Span;
        if (Locals.IsDeclaration(start))
        {
            var locals = Declare(Code.At(span, $"automatic {start};"));
            CountingLoop(span, locals.Rename(condition), locals.Rename(advance), locals.Rename(body));
        }
        else if (start[1].Text == "=" && start.Split(",").Count == 1 && !start[0].Text.StartsWith(Grammar.Private, StringComparison.Ordinal))
        {
            // Combinational blocks often count with the same variable, which then is no state. So this counts in a copy.
            var shared = start[..1];
            var copy = writer.Declare(Code.At(span, $"var type({shared})"));
            lifetimes.AddAutomatic(copy[0].Text);
            var publish = Code.At(span, $"{shared} = {copy};");
            Code Rename(Code code) => Locals.Rename(code, shared[0].Text, copy[0].Text);
            Compile(Code.At(span, $"{copy} {start[1..]};"));
            var round = tasks.AreCalledIn(body) ? Code.At(span, $"begin {publish} {Rename(body)} end") : Rename(body);
            CountingLoop(span, Rename(condition), Rename(advance), round);
            Compile(publish);
        }
        else
        {
            start.Split(",").ForEach(calls.Statement);
            CountingLoop(span, condition, advance, body);
        }
    }

    private void CountingLoop(SourceSpan span, Code condition, Code advance, Code body)
    {
        string counter = condition[0].Text;
        var limit = condition[2..];
        bool countsUp = string.Concat(advance.Select(token => token.Text == counter ? "i" : token.Text)) is "i++" or "++i" or "i+=1" or "i=i+1";
        bool hasLimit = condition[1].Text is "<" or "<=" && limit.Find(0, "&&", "||", "?", "&", "|", "^", "==", "!=") == limit.Count && !limit.Has(counter);
        if (countsUp && hasLimit && FillOf(body, counter) is var (row, value, isDeferred)
            && !value.Any(token => token.Kind == TokenKind.System) && !limit.Any(RandomNumbers.IsCall))
        {
            var last = Code.At(span, $"longint'(({limit}) + 0) - {(condition[1].Text == "<" ? 1 : 0)}");
            writer.Step(isDeferred ? Operation.DeferClear : Operation.Clear, span, Code.At(span, $"{row} <= {value};"), [condition[..1], last]);
        }

        Loop(span, condition, body, Code.At(span, $"begin {Code.Join(advance.Split(",").Select(step => Code.At(span, $"{step};")))} end"));
    }

    private void Loop(SourceSpan span, Code condition, Code body, Code advance)
    {
        int top = writer.Next;
        loops.Push((condition.IsEmpty ? [] : JumpsUnless(condition), []));
        Compile(body);
        writer.Land(loops.Peek().Continues);
        Compile(advance);
        writer.Jump(span, top);
        writer.Land(loops.Pop().Breaks);
    }
}
