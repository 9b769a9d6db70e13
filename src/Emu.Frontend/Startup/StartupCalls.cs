using Emu.Frontend.Printing;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Startup;

/// <summary>Compiles the simple statements of an initial block, and the system calls in them that read the world outside.</summary>
internal sealed class StartupCalls(UnitContext context, BlockWriter writer)
{
    /// <summary>Takes a statement without its semicolon.</summary>
    public void Statement(Code statement)
    {
        var span = statement.Span;
        if (statement.FirstOrDefault(token => SystemTasks.IsFileFunction(token.Text)) is { Kind: TokenKind.System } file)
        {
            writer.Step(Operation.Execute, span, context.Sites.Refuse(SystemTasks.FileAccess(file)));
            return;
        }

        var (arguments, end) = statement.CallAt(0);
        switch (end == statement.Count ? statement[0].Text : statement is [{ Text: "void" }, { Text: "'" }, ..] ? "void" : "")
        {
            case "$readmemh" or "$readmemb" when arguments.Count is >= 2 and <= 4:
                ReadImage(statement[0], arguments);
                break;
            case "$sformat" when arguments.Count >= 2:
                Format(arguments[0], new Message(context, span).AddFormatted(arguments[1..]));
                break;
            case "$swrite" when arguments.Count >= 2:
                Format(arguments[0], new Message(context, span).AddList(arguments.Skip(1)));
                break;
            case "$value$plusargs" or "$test$plusargs":
                Expression(statement);
                break;
            case "void" when statement.Has("$value$plusargs", "$test$plusargs") || statement.Any(RandomNumbers.IsCall):
                Assign(Code.At(span, $"{writer.Declare(Code.At(span, $"int"))} = {statement.Inside(2)}"));
                break;
            default:
                Assign(statement);
                break;
        }
    }

    /// <summary>Adds the instructions for any plusarg calls, and gives the expression with their results in their place.</summary>
    public Code Expression(Code expression) => expression.Rewrite((code, index) =>
    {
        var (arguments, end) = code[index].Kind == TokenKind.System ? code.CallAt(index) : ([], index);
        var span = code[index].Span;
        if ((code[index].Text, arguments.Count) is not (("$test$plusargs", 1) or ("$value$plusargs", 2)))
        {
            return null;
        }

        var found = writer.Declare(Code.At(span, $"int"));
        var text = new Message(context, span).AddText(arguments[0]);
        if (arguments is not [_, var target])
        {
            writer.Step(Operation.TestPlusarg, span, Hold(found), [found], text);
            return (found, end);
        }

        if (code[..index].Has("&&", "||", "?"))
        {
            throw new RefusalException(SourceDiagnostics.Unsupported("$value$plusargs this deep in an expression", "call it in an if of its own", span));
        }

        var value = DeclareLike(target);
        writer.Step(Operation.ValuePlusarg, span, Code.At(span, $"{Hold(found)} {Hold(value)} if ({found}) {target} <= {value};"), [found, value], text);
        return (found, end);
    });

    /// <summary>An input must be a register, and becomes one by being assigned.</summary>
    private static Code Hold(Code input) => Code.At(input.Span, $"{input} <= {input};");

    /// <summary>
    /// The word of an array that a count from its lowest word reaches, in row-major order, and how many words one index of its first
    /// dimension has.
    /// </summary>
    private static (Code Word, Code Stride) Element(Code array, int dimensions, Code count)
    {
        var span = array.Span;
        var stride = Code.At(span, $"1");
        Code selects = default;
        for (int dimension = dimensions; dimension > 1; dimension--)
        {
            var of = Code.At(span, $"(type({array}), {dimension})");
            selects = Code.At(span, $"[$low{of} + {count} / ({stride}) % $size{of}] {selects}");
            stride = Code.At(span, $"{stride} * $size{of}");
        }

        return (Code.At(span, $"{array}[$low(type({array})) + {count} / ({stride})] {selects}"), stride);
    }

    private static bool IsText(Code target, Code value) => Strings.IsString(target) || Strings.IsString(value) || Message.IsFormatting(value);

    /// <summary>Slang makes registers of an array whose row is assigned as a part of a concatenation.</summary>
    private static bool MayJoinRows(Code target) => Targets.PartsOf(target).Count > 1 && target.Has("[");

    /// <summary>Gives each part of a target its bits of a variable.</summary>
    private static Code Scatter(Code target, Code whole)
    {
        var statements = new List<Code>();
        var offset = Code.At(target.Span, $"0");
        foreach (var part in Enumerable.Reverse(Targets.PartsOf(target)))
        {
            statements.Add(Code.At(target.Span, $"{part} <= type({part})'({whole}[{offset} +: $bits({part})]);"));
            offset = Code.At(target.Span, $"{offset} + $bits({part})");
        }

        return Code.Join(statements);
    }

    private Code DeclareLike(Code target) => writer.Declare(Code.At(target.Span, $"bit [$bits({target}) - 1:0]"));

    /// <summary>A step is one statement, so it can assign without blocking; only then does slang keep an array as a memory.</summary>
    private void Assign(Code statement)
    {
        var span = statement.Span;
        statement = Expression(statement);
        int at = 0;
        while (at < statement.Count && !Grammar.IsAssignment(statement[at]) && statement[at].Text is not ("++" or "--"))
        {
            at = Math.Max(at + 1, statement.AfterBrackets(at));
        }

        var (target, value) = (statement[..at], statement[(at + 1)..]);
        string operation = statement[at].Text;
        if (operation is "=" or "<=" && MayJoinRows(target) && !IsText(target, value) && (operation == "=" || !Targets.IndexesItself(target)))
        {
            var whole = DeclareLike(target);
            writer.Step(Operation.Execute, span, Code.At(span, $"{whole} <= {value};"));
            writer.Step(operation == "=" ? Operation.Execute : Operation.Defer, span, Scatter(target, whole));
            return;
        }

        if (operation == "<=")
        {
            Defer(target, value);
            return;
        }

        if (operation == "=" && IsText(target, value))
        {
            Format(target, new Message(context, span).AddText(value));
            return;
        }

        writer.Step(Operation.Execute, span, operation switch
        {
            "" => Code.At(span, $"{statement};"),
            "=" => Code.At(span, $"{target} <= {value};"),
            "++" or "--" => Code.At(span, $"{target}{value} <= {target}{value} {operation[..1]} 1;"),
            _ => Code.At(span, $"{target} <= {target} {operation[..^1]} ({value});"),
        });
    }

    /// <summary>The value is worked out in a step of its own, so that the deferred one does not read its target.</summary>
    private void Defer(Code target, Code value)
    {
        var span = target.Span;
        if (Targets.IndexesItself(target))
        {
            throw new RefusalException(SourceDiagnostics.Unsupported("<= in an initial block to a variable that is its own index", "assign it with =", span));
        }

        if (IsText(target, value))
        {
            var text = DeclareLike(target);
            Format(text, new Message(context, span).AddText(value));
            value = text;
        }
        else if (value.Any(token => token.Kind is TokenKind.Word or TokenKind.System))
        {
            var held = writer.Declare(Code.At(span, $"var type({target})"));
            writer.Step(Operation.Execute, span, Code.At(span, $"{held} <= {value};"));
            value = held;
        }

        writer.Step(Operation.Defer, span, Code.At(span, $"{target} <= {value};"));
    }

    private void Format(Code target, Message text)
    {
        var value = DeclareLike(target);
        writer.Step(Operation.Format, target.Span, Code.At(target.Span, $"{Hold(value)} {target} <= {value};"), [value], text);
    }

    /// <summary>The bounds are asked of the memory's type, since slang makes registers of an array that is named whole.</summary>
    private void ReadImage(Token task, List<Code> arguments)
    {
        var span = task.Span;
        var memory = arguments[1];
        var address = writer.Declare(Code.At(span, $"int"));
        int dimensions = memory is [var name] ? context.DimensionsOf(name.Text) : 1;
        var (row, stride) = Element(memory, dimensions, address);
        if (dimensions > 1 && arguments.Count > 2)
        {
            throw new RefusalException(
                SourceDiagnostics.Unsupported("a start address for an array of several dimensions", "put an @address in the image", span));
        }

        var word = DeclareLike(row);
        Code[] bounds = [stride, Code.At(span, $"$low(type({memory}))"), Code.At(span, $"$high(type({memory}))"), .. arguments.Skip(2)];
        writer.Step(
            task.Text == "$readmemh" ? Operation.ReadHexadecimal : Operation.ReadBinary,
            span,
            Code.At(span, $"{Hold(address)} {Hold(word)} {row} <= {word};"),
            [address, word, .. bounds.Select(bound => Code.At(span, $"longint'({bound})"))],
            new Message(context, span).AddText(arguments[0]));
    }
}
