using Emu.Cli.Plans;
using Emu.Fpga.Mapping;
using Emu.Runtime.Reporting;

namespace Emu.Cli.Platforms;

/// <summary>The report of a sweep.</summary>
internal static class PlatformPage
{
    public static string Of(Sweep sweep)
    {
        var text = new PlatformText(sweep);
        return PageLayout.Page(
            text.Title,
            text.Facts,
            Markup.Of(
                $"""
                <section>
                <h2>Trade-offs</h2>
                <p>No other trial beats a filled point, in rate or in room, without more devices or pins. The chosen one has a ring.</p>
                {new TradeOffChart(sweep).ToSvg()}
                </section>
                {new[] { text.Devices, text.Refinements, text.Channels, text.Trials }.Where(table => !table.Rows.IsEmpty).Select(table => PageLayout.Section(table))}
                """));
    }
}
