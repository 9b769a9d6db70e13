using Emu.Farm.Results;
using Emu.Runtime.Reporting;

namespace Emu.Farm.Reports;

/// <summary>One HTML file with no script, which loads nothing. Long lists are cut short, and the JSON has the rest.</summary>
internal sealed class PageReport(Outcomes outcomes, TextWriter page)
{
    private const int MostCauses = 100;
    private const int MostRows = 100;

    /// <summary>So many causes are shown unfolded.</summary>
    private const int OpenCauses = 5;

    public static void Write(Outcomes outcomes, Stream file)
    {
        using var page = new StreamWriter(file, leaveOpen: true);
        var report = new PageReport(outcomes, page);
        report.WriteHead();
        report.WriteFailures();
        report.WriteChanges();
        report.WriteTests();
    }

    private static Markup Link(TestResult result, string extension, string text) =>
        Markup.Of($"""<a href="./{Uri.EscapeDataString(result.Stem + extension)}">{text}</a>""");

    private static Markup Name(TestResult result) => Link(result, ResultFolder.LogExtension, PlainText.OneLine(result.Id));

    private static Markup More(long count) =>
        count > 0 ? Markup.Of($"<p>{Outcomes.JsonFile} has {count.ToString("N0", null)} more.</p>") : Markup.Empty;

    private static Markup Number(long count, string kind = "") =>
        Markup.Of($"""<td class="number {(count == 0 ? "none" : kind)}">{count.ToString("N0", null)}</td>""");

    private void Put(FormattableString template) => page.WriteLine(Markup.Of(template));

    private void WriteHead()
    {
        var tally = outcomes.Tally;
        string suite = PlainText.OneLine(outcomes.Suite);
        string started = outcomes.Store.Started.ToString("yyyy-MM-dd HH:mm", null);
        Put($"""
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{suite}: {tally}</title>
            <style>{Markup.PageStyle}{Markup.OfResource<PageReport>("Results.css")}</style>
            <h1>{suite}: <span class="{(tally[Verdict.Failed] + tally.Errors > 0 ? "bad" : "good")}">{tally}</span></h1>
            <p>{Quantity.Count(tally.Tests, "test")}, begun {started} UTC. They ran {Quantity.Count(tally.Cycles, "cycle")} in {Quantity.Time(tally.Seconds)}.</p>
            """);
    }

    private void WriteFailures()
    {
        long left = outcomes.Tally[Verdict.Failed] + outcomes.Tally.Errors;
        if (left == 0)
        {
            return;
        }

        Put($"<h2>Failures, by cause</h2>");
        int causes = 0;
        long rank = 0;
        foreach (var (result, count) in outcomes.Store.ByCause().TakeWhile(_ => causes < MostCauses))
        {
            if (rank == 0)
            {
                Put($"""<details class="cause"{(causes < OpenCauses ? " open" : "")}><summary><b>{Quantity.Count(count, "test")}</b> {result.Cause}</summary>""");
            }

            if (rank < MostRows)
            {
                WriteFailure(result, isOpen: rank == 0);
            }

            if (++rank == count)
            {
                Put($"{More(count - MostRows)}</details>");
                left -= count;
                causes++;
                rank = 0;
            }
        }

        Put($"{More(left)}");
    }

    private void WriteFailure(TestResult result, bool isOpen)
    {
        string tail = PlainText.Visible(outcomes.Folder.TailOf(result.Stem));
        var label = result.Verdict switch
        {
            Verdict.Refused => Markup.Of($"<mark>refused</mark>"),
            Verdict.Error => Markup.Of($"<mark>not run</mark>"),
            _ => result.IsNewFailure ? Markup.Of($"<mark>new</mark>") : Markup.Empty,
        };
        Put($"""
            <details{(isOpen ? " open" : "")}><summary>{PlainText.OneLine(result.Id)} {label} <small>{Quantity.Count(result.Cycles, "cycle")}</small></summary>
            <div class="message">{result.Message}</div>
            <code>{PlainText.Visible(outcomes.Reproduce(result))}</code>
            {(tail.Length > 0 ? Markup.Of($"<pre>{tail}</pre>") : Markup.Empty)}
            <p>{Link(result, ResultFolder.LogExtension, "Whole output")} {(result.HasWaves ? Link(result, ResultFolder.WaveExtension, "Waves of the last cycles") : Markup.Empty)}</p>
            </details>
            """);
    }

    private void WriteChanges()
    {
        var tally = outcomes.Tally;
        if (tally.Compared == 0)
        {
            return;
        }

        Put($"<h2>Changes</h2><p>Of {Quantity.Count(tally.Compared, "test")} that ran here before: {tally.Changes()}.</p>");
        var changes = outcomes.Store.All()
            .Where(result => result.IsNewFailure || result.IsFixed || result.CycleChange != 0)
            .OrderByDescending(result => (result.IsNewFailure, result.IsFixed, Math.Abs(ShareOf(result))))
            .Take(MostRows)
            .ToList();
        if (changes.Count > 0)
        {
            Put($"""<table><tr><th>Test</th><th>Change</th><th class="number">Cycles before</th><th class="number">Cycles now</th></tr>""");
            changes.ForEach(result => Put(
                $"<tr><td>{Name(result)}</td>{ChangeOf(result)}{Number(result.Previous!.Value.Cycles)}{Number(result.Cycles)}</tr>"));
            Put($"</table>{More(tally.NewFailures + tally.Fixed + tally.ChangedCycles - changes.Count)}");
        }

        static double ShareOf(TestResult result) => (double)result.CycleChange / Math.Max(1, result.Previous!.Value.Cycles);

        static Markup ChangeOf(TestResult result) => result switch
        {
            { IsNewFailure: true } => Markup.Of($"""<td class="bad">now fails</td>"""),
            { IsFixed: true } => Markup.Of($"""<td class="good">fixed</td>"""),
            _ => Markup.Of($"<td>{(100 * ShareOf(result)).ToString("+0.0#;-0.0#", null)}% cycles</td>"),
        };
    }

    private void WriteTests()
    {
        string[] headings = ["Seeds", "Passed", "Failed", "Expected failures", "Errors", "Mean cycles", "Time"];
        Put($"""<h2>Tests</h2><table><tr><th>Test</th>{headings.Select(heading => Markup.Of($"""<th class="number">{heading}</th>"""))}</tr>""");
        var (name, tally) = ("", new Tally());
        foreach (var result in outcomes.Store.All())
        {
            if (result.Name != name)
            {
                WriteTest(name, tally);
                (name, tally) = (result.Name, new Tally());
            }

            tally.Add(result);
        }

        WriteTest(name, tally);
        Put($"</table></html>");
    }

    private void WriteTest(string name, Tally tally)
    {
        if (tally.Tests > 0)
        {
            Markup[] counts =
            [
                Number(tally.Tests), Number(tally[Verdict.Passed]), Number(tally[Verdict.Failed], "bad"),
                Number(tally[Verdict.ExpectedFailure]), Number(tally.Errors, "bad"), Number(tally.Cycles / tally.Tests),
            ];
            Put($"""<tr><td>{PlainText.OneLine(name)}</td>{counts}<td class="number">{Quantity.Time(tally.Seconds)}</td></tr>""");
        }
    }
}
