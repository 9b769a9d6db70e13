using Emu.Runtime.Reporting;

namespace Emu.Cluster.Dashboard;

/// <summary>
/// What stands around every page. The script renews the contents of each element that has the attribute <c>data-live</c>.
/// </summary>
internal sealed class PageFrame(string cluster, string node)
{
    public Markup Around(string title, Markup content) => Markup.Of(
        $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{title} · Emu</title>
        <link rel="icon" href="/icon.svg">
        <link rel="stylesheet" href="/dashboard.css">
        <script type="module" src="/refresh.js"></script>
        </head>
        <body>
        <header>
        <a class="home" href="/"><img src="/icon.svg" alt="" width="22" height="22">Emu</a>
        <span>cluster <b>{cluster}</b>, seen from <b>{node}</b></span>
        <span id="stale" role="alert" hidden>No news from the node: this page is out of date</span>
        <a class="aside" href="/metrics">metrics</a>
        </header>
        <main>
        {content}
        </main>
        </body>
        </html>

        """);

    public Markup Notice(string title, string text) =>
        Around(title, Markup.Of($"<section id=\"notice\" data-live><h1>{title}</h1><p>{text}</p></section>"));
}
