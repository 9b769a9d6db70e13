using Emu.Frontend.Lowering;
using Emu.Frontend.Printing;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// In processes and subroutines, replaces system tasks by marks, and calls for random numbers by
/// generators. A <c>$error</c> outside them belongs to elaboration, and is left to slang.
/// </summary>
internal sealed class SystemTasks
{
    private readonly UnitContext context;
    private readonly Code item;
    private readonly List<Code> declarations = [];

    private SystemTasks(UnitContext context, Code item)
    {
        this.context = context;
        this.item = item;
    }

    public static Code Apply(Code unit, UnitContext context) =>
        Grammar.RewriteItems(unit, item => new SystemTasks(context, item).Rewrite()).Rewrite((code, index) => ReplaceTime(code, index, context));

    public static bool IsFileFunction(string name) =>
        name is "$fopen" or "$fscanf" or "$fgetc" or "$fgets" or "$fread" or "$feof" or "$fseek" or "$ftell" or "$rewind" or "$ungetc" or "$ferror";

    public static Diagnostic FileAccess(Token task) => SourceDiagnostics.Unsupported(
        $"file access with {task.Text}",
        "read data with $readmemh, and print with $display, or with $fdisplay to standard output or standard error",
        task.Span);

    /// <summary>The time in an expression, in the module's unit. An initial block that is left to elaboration runs at zero.</summary>
    private static (Code, int)? ReplaceTime(Code code, int index, UnitContext context)
    {
        var span = code[index].Span;
        if (code[index].Text == "initial" && Grammar.EndOfStatement(code, index + 1) is var end)
        {
            var zero = Code.At(span, $"64'd0");
            return (code[index..end].Rewrite((block, at) => IsTime(block[at]) ? (zero, block.CallAt(at).End) : null), end);
        }

        if (!IsTime(code[index]) || !context.IsModule)
        {
            return null;
        }

        context.AddFirst(Code.At(span, $"wire [63:0] {Marks.TimeMarker};"));
        long factor = (long)Math.Pow(10, Math.Abs(context.Units.TopToModule));
        var time = context.Units.TopToModule >= 0
            ? Code.At(span, $"{Marks.TimeMarker} * 64'd{factor}")
            : Code.At(span, $"({Marks.TimeMarker} + 64'd{factor / 2}) / 64'd{factor}");
        return (Code.At(span, $"{(code[index].Text == "$time" ? 64 : 32)}'({time})"), code.CallAt(index).End);
    }

    private static bool IsTime(Token token) => token.Text is "$time" or "$stime";

    private static (EffectKind Kind, string Default)? Severity(string task) => task switch
    {
        "$info" => (EffectKind.Info, task),
        "$warning" => (EffectKind.Warning, task),
        "$error" or "$fatal" or "$stop" => (EffectKind.Fail, task),
        _ => null,
    };

    private Code? Rewrite()
    {
        if (item[0].Text == "final")
        {
            const string Help = "print before $finish in a clocked block, or hide the block with `ifndef EMU";
            return context.Sites.RefusingItem(SourceDiagnostics.Unsupported("a final block", Help, item.Span));
        }

        if (!item.Any(token => token.Kind == TokenKind.System))
        {
            return null;
        }

        var rewritten = item.Rewrite(ReplaceRandom).Rewrite(ReplaceTask);
        return Code.Join([.. declarations, rewritten]);
    }

    private (Code, int)? ReplaceRandom(Code code, int index)
    {
        if (!RandomNumbers.IsCall(code[index]))
        {
            return null;
        }

        var (arguments, end) = code.CallAt(index);
        if (item[0].Text == "always" && !Grammar.IsClocked(item))
        {
            const string Help = "draw the number in a clocked block, and use that register here";
            var reason = SourceDiagnostics.Unsupported($"{code[index].Text} in a combinational block", Help, code[index].Span);
            declarations.Add(context.Sites.RefusingItem(reason));
            return (Code.At(code[index].Span, $"0"), end);
        }

        var (declaration, call) = RandomNumbers.Replace(code[index], [.. arguments.Select(argument => argument.Rewrite(ReplaceRandom))], context);
        declarations.Add(declaration);
        return (call, end);
    }

    private (Code, int)? ReplaceTask(Code code, int index)
    {
        var task = code[index];
        if (task.Kind != TokenKind.System)
        {
            return null;
        }

        var (arguments, end) = code.CallAt(index);
        try
        {
            return Replace(task, arguments) is { } mark ? (mark, end) : null;
        }
        catch (RefusalException refusal)
        {
            return (context.Sites.Mark(new RefusedSite(task.Span, refusal.Diagnostics[0])), end);
        }
    }

    private Code? Replace(Token task, List<Code> arguments)
    {
        var message = new Message(context, task.Span);
        if (Severity(task.Text) is var (kind, fallback))
        {
            // The first argument of $fatal, and the only one of $stop, says how much a simulator should report.
            bool hasLevel = task.Text is "$fatal" or "$stop" && arguments is [[{ Kind: not TokenKind.String }, ..] first, ..] && !Message.IsFormatting(first);
            message.AddList(arguments.Skip(hasLevel ? 1 : 0));
            return Mark(task.Span, kind, message.Format.Count > 0 ? message : message.AddLiteral(fallback));
        }

        string stem = task.Text.TrimEnd('b', 'h', 'o');
        switch (stem)
        {
            case "$display" or "$write" or "$fdisplay" or "$fwrite":
                bool toFile = stem[1] == 'f' && arguments.Count > 0;
                message.AddList(arguments.Skip(toFile ? 1 : 0), stem == task.Text ? 'd' : task.Text[^1]);
                message.AddLiteral(stem is "$display" or "$fdisplay" ? "\n" : "");
                return Mark(task.Span, EffectKind.Print, message, toFile ? arguments[0] : null);
            case "$monitor" or "$strobe" or "$fmonitor" or "$fstrobe":
                throw new RefusalException(SourceDiagnostics.Unsupported(task.Text, "use $display in a clocked block", task.Span));
        }

        switch (task.Text)
        {
            case "$finish" or "$exit":
                return Mark(task.Span, EffectKind.Finish, message);
            case "$dumpfile" or "$dumpvars" or "$dumpon" or "$dumpoff" or "$dumpall" or "$dumpflush" or "$dumplimit":
                context.Reporter.Report(SourceDiagnostics.IgnoredDump(task.Span));
                return default(Code);
            case "$fflush" or "$fclose":
                return default(Code);
            case "$writememh" or "$writememb":
                throw new RefusalException(FileAccess(task));
            case "$readmemh" or "$readmemb":
                throw new RefusalException(SourceDiagnostics.Unsupported(
                    $"{task.Text} outside an initial block",
                    "call it in an initial block, or in a task without outputs that an initial block of the same module calls",
                    task.Span));
            default:
                return null;
        }
    }

    private Code Mark(SourceSpan span, EffectKind kind, Message message, Code? descriptor = null)
    {
        var site = new MessageSite(span, kind, [.. message.Format], context.Units) { HasDescriptor = descriptor is not null };
        return context.Sites.Mark(site, descriptor is { } stream ? message.Values.Prepend(Code.At(span, $"32'({stream})")) : message.Values);
    }
}
