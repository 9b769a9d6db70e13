using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using Emu.Frontend.Import;
using Emu.Frontend.Lowering;
using Emu.Frontend.Rewrites;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Printing;

/// <summary>Turns the marks that come back from Yosys into effects.</summary>
internal sealed partial class TaskDecoder(TaskSites sites, IReporter reporter) : ITaskDecoder
{
    private const uint StandardOutput = 0x8000_0001;
    private const uint StandardError = 0x8000_0002;

    public void Decode(TaskCall task, NetlistBuilder builder)
    {
        string format = task.Parameters.GetValueOrDefault("FORMAT", "");
        if (builder.Logic.IsZero(task.Enable))
        {
            return;
        }

        switch (sites.Find(format))
        {
            case RefusedSite refused:
                throw new RefusalException(refused.Reason);
            case SilentSite:
                break;
            case OverrunSite loop:
                builder.Logic.Origin = task.Origin with { Span = loop.Span };
                AddOverrun(loop, task, builder);
                break;
            case MessageSite site:
                builder.Logic.Origin = task.Origin with { Span = site.Span };
                AddMessage(site, task, builder);
                break;
            default:
                ForeignTasks.Decode(task, builder, reporter);
                break;
        }
    }

    /// <summary>The values of a mark, whose widths and signs Yosys notes in the format.</summary>
    public static Queue<(NetId Net, bool Signed)> ValuesOf(TaskCall task, Logic logic)
    {
        var values = new Queue<(NetId, bool)>();
        int offset = 0;
        foreach (Match field in Field().Matches(task.Parameters["FORMAT"]))
        {
            int width = int.Parse(field.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
            values.Enqueue((width == 0 ? logic.Zero(1) : logic.Slice(task.Arguments!.Value, offset, width), field.Groups[2].Value == "s"));
            offset += width;
        }

        return values;
    }

    /// <summary>The arguments and the pieces of an effect that prints a format.</summary>
    public static (ImmutableArray<NetId> Arguments, ImmutableArray<FormatPiece> Pieces) Compose(
        IEnumerable<FormatItem> format, TimeUnits units, Queue<(NetId Net, bool Signed)> values, TaskCall task, NetlistBuilder builder)
    {
        var logic = builder.Logic;
        var arguments = ImmutableArray.CreateBuilder<NetId>();
        var pieces = ImmutableArray.CreateBuilder<FormatPiece>();
        foreach (var item in format.Where(item => item is not { Source: ItemSource.Literal, Modifier: "" }))
        {
            if (item.Source == ItemSource.Literal)
            {
                pieces.Add(FormatPiece.Of(item.Modifier));
                continue;
            }

            if (item.Source == ItemSource.Path)
            {
                string module = TextOf(logic, values.Dequeue().Net);
                string call = RepeatedLabel().Replace(TextOf(logic, values.Dequeue().Net), "");
                pieces.Add(FormatPiece.Of(module.Length == 0 ? call : FlatDesign.PathOf(builder.Scopes, task.Origin.Scope) + call[module.Length..]));
                continue;
            }

            if (item.Source == ItemSource.RealTime)
            {
                pieces.Add(item.ToPiece(arguments.Count, 64, signed: false));
                arguments.Add(RealTime(logic, task, units.TopToModule + units.ModuleToPrecision));
                continue;
            }

            var (value, signed) = item.Source == ItemSource.Time ? (Scale(logic, task.Time(), units.TopToModule), false) : values.Dequeue();
            pieces.Add(item.ToPiece(arguments.Count, logic.WidthOf(value), signed));
            arguments.Add(item.Letter == 't' ? Scale(logic, value, units.ModuleToPrecision) : item.Letter == 's' ? Trim(logic, value) : value);
        }

        return (arguments.ToImmutable(), pieces.ToImmutable());
    }

    private static string TextOf(Logic logic, NetId constant) =>
        Encoding.Latin1.GetString(logic[constant].Value.ToByteArray(isUnsigned: true, isBigEndian: true)).TrimStart('\0');

    /// <summary>A constant string need not drag its padding through every event.</summary>
    private static NetId Trim(Logic logic, NetId text) =>
        logic.ValueOf(text) is { } value ? logic.Constant(8 * value.GetByteCount(isUnsigned: true), value) : text;

    /// <summary>Multiplies by a power of ten, rounding to the nearest.</summary>
    private static NetId Scale(Logic logic, NetId time, int power)
    {
        time = logic.Resize(time, 64);
        var factor = BigInteger.Pow(10, Math.Abs(power));
        return power switch
        {
            0 => time,
            > 0 => logic.Binary(CellKind.Multiply, time, logic.Constant(64, factor)),
            < 0 => logic.Binary(CellKind.Divide, logic.Add(time, logic.Constant(64, factor / 2)), logic.Constant(64, factor)),
        };
    }

    /// <summary>The time in the design's precision, which is a power of ten finer than the top's unit.</summary>
    private static NetId RealTime(Logic logic, TaskCall task, int power)
    {
        var excess = logic.Mux(task.IsTimeRounded, logic.Constant(64, BigInteger.Pow(10, power) / 2), logic.Zero(64));
        return logic.Subtract(Scale(logic, task.Time(), power), excess);
    }

    /// <summary>A descriptor is a file's number with the top bit set, or else a set of channels of which bit 0 is standard output.</summary>
    private static void PrintTo(NetId descriptor, NetId enable, ImmutableArray<NetId> arguments, ImmutableArray<FormatPiece> pieces, NetlistBuilder builder)
    {
        var logic = builder.Logic;
        var toOutput = logic.Or(Is(1), Is(StandardOutput));
        var elsewhere = logic.Not(logic.Or(logic.Or(toOutput, Is(StandardError)), Is(0)));
        if (logic.IsOnes(elsewhere))
        {
            const string Help = "print to standard output (32'h8000_0001) or standard error (32'h8000_0002)";
            throw new RefusalException(SourceDiagnostics.Unsupported("printing to a file", Help, logic.Origin.Span));
        }

        Add(EffectKind.Print, toOutput, arguments, pieces);
        Add(EffectKind.PrintError, Is(StandardError), arguments, pieces);
        Add(EffectKind.Refuse, elsewhere, [], [FormatPiece.Of("the design prints to a descriptor that is neither standard output nor standard error")]);

        NetId Is(uint number) => logic.Equal(descriptor, logic.Constant(32, number));

        void Add(EffectKind kind, NetId chosen, ImmutableArray<NetId> values, ImmutableArray<FormatPiece> format)
        {
            if (!logic.IsZero(chosen))
            {
                builder.AddEffect(kind, logic.And(enable, chosen), values, format);
            }
        }
    }

    [GeneratedRegex(@"\{([0-9]+):[^}]*([su])\}")]
    private static partial Regex Field();

    [GeneratedRegex(@"\" + Message.LabelSuffix + "[0-9_]+")]
    private static partial Regex RepeatedLabel();

    private void AddOverrun(OverrunSite loop, TaskCall task, NetlistBuilder builder)
    {
        if (ValuesOf(task, builder.Logic).Any(term => builder.Logic.IsOnes(term.Net)))
        {
            sites.LongLoops.Add(loop.Span);
        }

        string text = string.Create(
            CultureInfo.InvariantCulture, $"this loop needs more than {loop.Limit} rounds; give it a constant bound, and leave it with break");
        builder.AddEffect(EffectKind.Refuse, task.Enable, [], [FormatPiece.Of(text)]);
    }

    private void AddMessage(MessageSite site, TaskCall task, NetlistBuilder builder)
    {
        var values = ValuesOf(task, builder.Logic);
        NetId? descriptor = site.HasDescriptor ? values.Dequeue().Net : null;
        var watched = values.Select(value => value.Net).ToImmutableArray();
        var (arguments, pieces) = Compose(site.Format, site.Units, values, task, builder);
        var enable = task.Enable;
        if (task.Timing == TaskTiming.Combinational && site.Kind is not (EffectKind.Fail or EffectKind.Finish))
        {
            enable = CombinationalPrints.Enable(enable, watched, builder, reporter);
        }

        if (descriptor is { } stream)
        {
            PrintTo(stream, enable, arguments, pieces, builder);
        }
        else
        {
            builder.AddEffect(site.Kind, enable, arguments, pieces);
        }
    }
}
