using System.Globalization;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Frontend.Startup;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Printing;

/// <summary>What a marked call stands for.</summary>
internal abstract record TaskSite(SourceSpan Span);

/// <summary>A task that prints or stops. With a descriptor, its first argument says which stream it prints to.</summary>
internal sealed record MessageSite(SourceSpan Span, EffectKind Kind, ImmutableArray<FormatItem> Format, TimeUnits Units) : TaskSite(Span)
{
    public bool HasDescriptor { get; init; }
}

/// <summary>Something that cannot be emulated. It is refused only if elaborated, since designs keep such things behind parameters.</summary>
internal sealed record RefusedSite(SourceSpan Span, Diagnostic Reason) : TaskSite(Span);

/// <summary>Powers of ten: from the top's time unit to a module's, and from the module's to the design's precision.</summary>
internal readonly record struct TimeUnits(int TopToModule, int ModuleToPrecision);

/// <summary>
/// Yosys knows few system tasks, and formats them wrongly. So each is replaced by a <i>mark</i>: a <c>$display</c> of a number
/// in this table, with the values that the task needs. Yosys then finds when it runs and computes the values.
/// </summary>
internal sealed class TaskSites
{
    private const string Prefix = "emu:";

    private readonly List<TaskSite> sites = [];

    /// <summary>The instructions of the initial blocks that run at launch, by the number in the names of their steps.</summary>
    public List<ImmutableArray<Instruction>> Blocks { get; } = [];

    /// <summary>The loops whose bounds were found to be constants beyond the limit of <see cref="RunTimeLoops"/>.</summary>
    public HashSet<SourceSpan> LongLoops { get; init; } = [];

    /// <summary>A call, without its semicolon. Its name is not a <see cref="TokenKind.System"/> token, so no rewrite takes it for the user's.</summary>
    public Code Mark(TaskSite site, params IEnumerable<Code> values)
    {
        sites.Add(site);
        var arguments = Code.Join(values.Select(value => Code.At(site.Span, $", {value}")));
        var name = Code.From([new Token(TokenKind.Word, "$display", site.Span, 1)]);
        return Code.At(site.Span, $"{name}(\"{Prefix}{sites.Count - 1}:\" {arguments})");
    }

    /// <summary>A statement that refuses the design if it is elaborated.</summary>
    public Code Refuse(Diagnostic reason) => Code.At(reason.Places[0].Span, $"{Mark(new RefusedSite(reason.Places[0].Span, reason))};");

    /// <summary>The same as an item of a module.</summary>
    public Code RefusingItem(Diagnostic reason) => Code.At(reason.Places[0].Span, $"initial {Refuse(reason)}");

    /// <summary>What replaces an item, so that a process is refused if it is elaborated, and a subroutine if it is called.</summary>
    public Code RefuseItem(Code item, Diagnostic reason)
    {
        if (item[0].Text is not ("task" or "function"))
        {
            return RefusingItem(reason);
        }

        int start = item.Find(0, ";") + 1;
        while (Locals.IsDeclaration(item[start..]))
        {
            start = item.Find(start, ";") + 1;
        }

        return Code.Join([item[..start], Refuse(reason), item[start..]]);
    }

    /// <summary>The site that the <c>FORMAT</c> of a <c>$print</c> cell names, if it is a mark.</summary>
    public TaskSite? Find(string format) =>
        sites.Count > 0 && format.StartsWith(Prefix, StringComparison.Ordinal)
            ? sites[int.Parse(format.AsSpan(Prefix.Length..format.IndexOf(':', Prefix.Length)), CultureInfo.InvariantCulture)]
            : null;
}
