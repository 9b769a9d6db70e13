using Emu.Farm.Results;

namespace Emu.Farm.Reports;

/// <summary>What the reports are made from. They read the results from the store as they write, and never hold them all.</summary>
/// <param name="Suite">Its name.</param>
/// <param name="Command">The words that, with a test's stem after them, run that test alone.</param>
internal sealed record Outcomes(string Suite, ResultStore Store, ResultFolder Folder, ImmutableArray<string> Command)
{
    public const string XmlFile = "results.xml";
    public const string JsonFile = "results.json";
    public const string PageFile = "results.html";

    public Tally Tally { get; } = Tally.Of(Store.All());

    /// <summary>So that nobody takes the reports of an earlier run for those of one that was killed.</summary>
    public static void Withdraw(ResultFolder folder)
    {
        File.Delete(folder[XmlFile]);
        File.Delete(folder[JsonFile]);
        File.Delete(folder[PageFile]);
    }

    public string Reproduce(TestResult result) => string.Join(' ', Command.Append(result.Stem).Select(PlainText.ShellWord));

    public void Write()
    {
        Folder.Replace(XmlFile, file => JUnitReport.Write(this, file));
        Folder.Replace(JsonFile, file => JsonReport.Write(this, file));
        Folder.Replace(PageFile, file => PageReport.Write(this, file));
    }
}
