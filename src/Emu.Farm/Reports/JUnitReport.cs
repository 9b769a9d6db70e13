using System.Globalization;
using System.Text;
using System.Xml;
using Emu.Farm.Results;

namespace Emu.Farm.Reports;

/// <summary>JUnit XML, within what both Ant's schema and Jenkins's allow.</summary>
internal static class JUnitReport
{
    public static void Write(Outcomes outcomes, Stream file)
    {
        string suite = PlainText.OneLine(outcomes.Suite);
        var tally = outcomes.Tally;
        using var xml = XmlWriter.Create(file, new XmlWriterSettings { Indent = true, Encoding = new UTF8Encoding(false) });
        xml.WriteStartElement("testsuites");
        Open(
            xml,
            "testsuite",
            ("name", suite),
            ("package", suite),
            ("id", "0"),
            ("timestamp", outcomes.Store.Started.ToString("s", CultureInfo.InvariantCulture)),
            ("hostname", PlainText.OneLine(Environment.MachineName)),
            ("tests", $"{tally.Tests}"),
            ("failures", $"{tally[Verdict.Failed]}"),
            ("errors", $"{tally.Errors}"),
            ("skipped", $"{tally[Verdict.ExpectedFailure]}"),
            ("time", $"{tally.Seconds:F3}"));
        xml.WriteElementString("properties", "");
        foreach (var result in outcomes.Store.All())
        {
            Open(
                xml,
                "testcase",
                ("name", PlainText.OneLine(result.Id)),
                ("classname", $"{suite}.{PlainText.OneLine(result.Name)}"),
                ("time", $"{result.Seconds:F3}"));
            WriteVerdict(xml, outcomes, result);
            xml.WriteEndElement();
        }

        xml.WriteElementString("system-out", "");
        xml.WriteElementString("system-err", "");
        xml.WriteEndDocument();
    }

    private static void WriteVerdict(XmlWriter xml, Outcomes outcomes, TestResult result)
    {
        if (result.Verdict == Verdict.ExpectedFailure)
        {
            Open(xml, "skipped", ("message", $"failed as expected: {result.Message}"));
            xml.WriteEndElement();
        }
        else if (!result.IsGood)
        {
            string waves = result.HasWaves ? $"\nWaves: {result.Stem}{ResultFolder.WaveExtension}" : "";
            string tail = outcomes.Folder.TailOf(result.Stem) is [_, ..] text ? $"\nThe output ends:\n{text}" : "";
            Open(xml, result.Verdict == Verdict.Failed ? "failure" : "error", ("message", result.Message), ("type", result.Cause));
            xml.WriteString(PlainText.Visible($"{result.Message}\nReproduce: {outcomes.Reproduce(result)}{waves}{tail}"));
            xml.WriteEndElement();
        }
    }

    private static void Open(XmlWriter xml, string element, params ReadOnlySpan<(string Name, string Value)> attributes)
    {
        xml.WriteStartElement(element);
        foreach (var (name, value) in attributes)
        {
            xml.WriteAttributeString(name, value);
        }
    }
}
