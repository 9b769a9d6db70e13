using System.Globalization;
using System.Text.RegularExpressions;
using Emu.Frontend.Lowering;
using Emu.Frontend.Rewrites;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Printing;

/// <summary>Decodes the <c>$print</c> and <c>$check</c> cells of a netlist that the user made with Yosys, whose formats are Yosys's own.</summary>
internal static partial class ForeignTasks
{
    public static void Decode(TaskCall task, NetlistBuilder builder, IReporter reporter)
    {
        var logic = builder.Logic;
        var (arguments, pieces) = Parse(task, logic);
        if (task.Condition is not { } condition)
        {
            var enable = task.Timing == TaskTiming.Combinational
                ? CombinationalPrints.Enable(task.Enable, task.Arguments is { } watched ? [watched] : [], builder, reporter)
                : task.Enable;
            builder.AddEffect(EffectKind.Print, enable, arguments, pieces);
        }
        else if (task.Parameters.GetValueOrDefault("FLAVOR", "assert") is "assert" or "assume")
        {
            var fails = logic.And(task.Enable, logic.Not(condition));
            builder.AddEffect(EffectKind.Fail, fails, arguments, pieces.IsEmpty ? [FormatPiece.Of(Assertions.DefaultMessage)] : pieces);
        }
    }

    private static (ImmutableArray<NetId>, ImmutableArray<FormatPiece>) Parse(TaskCall task, Logic logic)
    {
        var arguments = ImmutableArray.CreateBuilder<NetId>();
        var pieces = ImmutableArray.CreateBuilder<FormatPiece>();
        int offset = 0;
        int available = task.Arguments is { } all ? logic.WidthOf(all) : 0;

        // Yosys adds a space to a text that could be taken for binary digits.
        string format = task.Parameters.GetValueOrDefault("FORMAT", "");
        format = format.EndsWith(' ') && !format.AsSpan().TrimEnd(' ').ContainsAnyExcept("01xz") ? format[..^1] : format;
        foreach (Match part in Part().Matches(format))
        {
            if (part.Groups["literal"].Success)
            {
                pieces.Add(FormatPiece.Of(part.Value is "{{" or "}}" ? part.Value[..1] : part.Value));
                continue;
            }

            int bits = Number(part.Groups["bits"]);
            bool isTime = part.Groups["base"].Value is "t" or "r";
            if (!part.Groups["base"].Success || offset + bits > available || (bits == 0 && !isTime))
            {
                throw new RefusalException(SourceDiagnostics.BadFormat($"the Yosys format '{part.Value}' is not supported", task.Origin.Span));
            }

            pieces.Add(FormatPiece.Of(ConversionOf(part), arguments.Count, Number(part.Groups["width"]), PaddingOf(part)));
            arguments.Add(isTime ? task.Time() : logic.Slice(task.Arguments!.Value, offset, bits));
            offset += bits;
        }

        return (arguments.ToImmutable(), pieces.ToImmutable());
    }

    private static int Number(Group digits) => digits.Length == 0 ? 0 : int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static Conversion ConversionOf(Match field) => field.Groups["base"].Value switch
    {
        "b" => Conversion.Binary,
        "o" => Conversion.Octal,
        "h" => Conversion.Hexadecimal,
        "c" => Conversion.Text,
        _ => field.Groups["sign"].Value == "s" ? Conversion.Signed : Conversion.Unsigned,
    };

    private static Padding PaddingOf(Match field) => (field.Groups["side"].Value, field.Groups["fill"].Value) switch
    {
        ("<", _) => Padding.SpacesAfter,
        (_, "0") => Padding.ZerosBefore,
        _ => Padding.SpacesBefore,
    };

    [GeneratedRegex(
        @"(?<literal>\{\{|\}\}|[^{}]+)"
        + @"|\{(?<bits>[0-9]{1,7}):(?<side>[<>=])(?<fill>[ 0])(?<width>[0-9]{0,6})(?<base>[bodhctr])-?(?<sign>[su]?)\}"
        + @"|[{}][^{}]*\}?")]
    private static partial Regex Part();
}
