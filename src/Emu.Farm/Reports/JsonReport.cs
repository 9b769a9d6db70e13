using System.Text.Encodings.Web;
using System.Text.Json;
using Emu.Farm.Results;

namespace Emu.Farm.Reports;

internal static class JsonReport
{
    /// <summary>Rises when a field changes its meaning or goes away, and not when one is added.</summary>
    public const int Version = 1;

    private const int FullBytes = 1 << 16;

    public static void Write(Outcomes outcomes, Stream file)
    {
        using var json =
            new Utf8JsonWriter(file, new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WriteString("suite", outcomes.Suite);
        json.WriteString("started", outcomes.Store.Started);
        json.WriteStartObject("totals");
        json.WriteNumber("tests", outcomes.Tally.Tests);
        foreach (var verdict in Enum.GetValues<Verdict>())
        {
            json.WriteNumber(NameOf(verdict), outcomes.Tally[verdict]);
        }

        json.WriteNumber("new_failures", outcomes.Tally.NewFailures);
        json.WriteNumber("fixed", outcomes.Tally.Fixed);
        json.WriteEndObject();
        json.WriteStartArray("tests");
        foreach (var result in outcomes.Store.All())
        {
            Write(json, outcomes, result);
            if (json.BytesPending > FullBytes)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        file.Write("\n"u8);
    }

    private static string NameOf(Verdict verdict) => JsonNamingPolicy.SnakeCaseLower.ConvertName(verdict.ToString());

    private static void Write(Utf8JsonWriter json, Outcomes outcomes, TestResult result)
    {
        json.WriteStartObject();
        json.WriteString("name", result.Name);
        json.WriteNumber("seed", result.Seed);
        json.WriteString("verdict", NameOf(result.Verdict));
        json.WriteNumber("cycles", result.Cycles);
        json.WriteNumber("seconds", Math.Round(result.Seconds, 6));
        json.WriteNumber("retries", result.Retries);
        json.WriteString("log", result.Stem + ResultFolder.LogExtension);
        if (result.Verdict != Verdict.Passed)
        {
            json.WriteString("cause", result.Cause);
            json.WriteString("message", result.Message);
            json.WriteString("reproduce", outcomes.Reproduce(result));
        }

        if (result.HasWaves)
        {
            json.WriteString("waves", result.Stem + ResultFolder.WaveExtension);
        }

        if (result.Previous is var (verdict, cycles))
        {
            json.WriteStartObject("previous");
            json.WriteString("verdict", NameOf(verdict));
            json.WriteNumber("cycles", cycles);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }
}
