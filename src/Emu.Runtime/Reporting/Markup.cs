using System.Globalization;
using System.Net;

namespace Emu.Runtime.Reporting;

/// <summary>A piece of a page. It is made only from a template, whose values are escaped unless they are markup too, so a design's names stay text.</summary>
internal sealed class Markup
{
    private readonly string html;

    private Markup(string html) => this.html = html;

    public static Markup Empty { get; } = new("");

    public static Markup Of(FormattableString template) =>
        new(string.Format(CultureInfo.InvariantCulture, template.Format, [.. template.GetArguments().Select(Escape)]));

    /// <summary>The style that all of Emu's pages start from.</summary>
    public static Markup PageStyle => OfResource<Markup>("Page.css");

    /// <summary>A file that is built into the assembly of a type.</summary>
    public static Markup OfResource<TNeighbour>(string name)
    {
        using var reader = new StreamReader(typeof(TNeighbour).Assembly.GetManifestResourceStream(name)!);
        return new Markup(reader.ReadToEnd());
    }

    /// <summary>With nothing between the pieces, where a template would put line breaks.</summary>
    public static Markup Concat(IEnumerable<Markup> pieces) => new(string.Concat(pieces));

    public override string ToString() => html;

    private static object Escape(object? value) => value switch
    {
        Markup markup => markup.html,
        IEnumerable<Markup> pieces => string.Join('\n', pieces),
        double number => Math.Round(number, 2),
        _ => WebUtility.HtmlEncode(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
    };
}
