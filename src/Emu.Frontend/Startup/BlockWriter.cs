using System.Globalization;
using Emu.Frontend.Lowering;
using Emu.Frontend.Printing;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;

namespace Emu.Frontend.Startup;

/// <summary>The mark that opens a step. It passes the instruction's operands, and then the arguments of its text.</summary>
internal sealed record OperandsSite(SourceSpan Span, int Count, ImmutableArray<FormatItem> Text, TimeUnits Units) : TaskSite(Span);

/// <summary>Collects the instructions of one initial block, and the module items that replace it.</summary>
internal sealed class BlockWriter(UnitContext context, int number)
{
    private readonly List<Code> items = [];
    private readonly List<Instruction> instructions = [];
    private readonly List<string> labels = [];

    public ImmutableArray<Instruction> Instructions => [.. instructions];

    public Code Items => Code.Join(items);

    /// <summary>The index that the next instruction will have.</summary>
    public int Next => instructions.Count;

    /// <summary>Takes apart the name of a step's wire. The prefix is the generate blocks that it stands in.</summary>
    public static (string Prefix, int Block, int Instruction) Parse(string wire)
    {
        int marker = wire.LastIndexOf(Marks.StepMarker, StringComparison.Ordinal);
        int[] numbers = [.. wire[(marker + Marks.StepMarker.Length)..].Split('_').Select(digits => int.Parse(digits, CultureInfo.InvariantCulture))];
        return (wire[..marker], numbers[0], numbers[1]);
    }

    public void Add(Code item) => items.Add(item);

    /// <summary>Declares a private variable, and gives its name.</summary>
    public Code Declare(Code type)
    {
        var name = Code.At(type.Span, $"{context.NewName("local")}");
        items.Add(Code.At(type.Span, $"{type} {name};"));
        return name;
    }

    /// <summary>Adds an instruction with its step, and gives its index.</summary>
    public int Step(Operation operation, SourceSpan span, Code statements, Code[]? operands = null, Message? text = null)
    {
        var site = new OperandsSite(span, operands?.Length ?? 0, [.. text?.Format ?? []], context.Units);
        var mark = context.Sites.Mark(site, [.. operands ?? [], .. text?.Values ?? []]);
        var wire = Code.At(span, $"{Marks.StepMarker}{number}_{Next}");
        var body = Code.At(span, $"begin {mark}; {statements} end");
        foreach (string label in Enumerable.Reverse(labels).Where(_ => statements.Any(token => token.Kind == TokenKind.String)))
        {
            body = Code.At(span, $"begin : {label}{Message.LabelSuffix}{number}_{Next} {body} end");
        }

        items.Add(Code.At(span, $"wire {wire}; always @(posedge {wire}) {body}"));
        instructions.Add(new Instruction(operation, span));
        return Next - 1;
    }

    public int Jump(SourceSpan span, int target = 0)
    {
        instructions.Add(new Instruction(Operation.Jump, span, target));
        return Next - 1;
    }

    /// <summary>Makes jumps go to the next instruction.</summary>
    public void Land(IEnumerable<int> jumps)
    {
        foreach (int jump in jumps)
        {
            instructions[jump] = instructions[jump] with { Target = Next };
        }
    }

    /// <summary>Writes steps inside a block, whose label <c>%m</c> must show.</summary>
    public void Within(string? label, Action write)
    {
        int depth = labels.Count;
        labels.AddRange(label is null or ['\\', ..] ? [] : [label]);
        write();
        labels.RemoveRange(depth, labels.Count - depth);
    }
}
