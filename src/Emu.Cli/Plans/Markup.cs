using System.Globalization;
using System.Net;

namespace Emu.Cli.Plans;

/// <summary>A piece of a page. It is made only from a template, whose values are escaped unless they are markup too, so a design's names stay text.</summary>
internal sealed class Markup
{
    private readonly string html;

    private Markup(string html) => this.html = html;

    public static Markup Empty { get; } = new("");

    public static Markup Of(FormattableString template) =>
        new(string.Format(CultureInfo.InvariantCulture, template.Format, [.. template.GetArguments().Select(Escape)]));

    /// <summary>A file that is built into the program.</summary>
    public static Markup OfResource(string name)
    {
        using var reader = new StreamReader(typeof(Markup).Assembly.GetManifestResourceStream(name)!);
        return new Markup(reader.ReadToEnd());
    }

    public override string ToString() => html;

    private static object Escape(object? value) => value switch
    {
        Markup markup => markup.html,
        IEnumerable<Markup> pieces => string.Join('\n', pieces),
        double number => Math.Round(number, 2),
        _ => WebUtility.HtmlEncode(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
    };
}
