using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.RegularExpressions;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Reports;

/// <summary>Pieces of the YAML files that Emu writes for people to edit.</summary>
internal static partial class YamlText
{
    private static readonly JsonSerializerOptions Quoting = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>A JSON string is a YAML string.</summary>
    public static string Quote(string text) => Plain().IsMatch(text) && text != "null" ? text : JsonSerializer.Serialize(text, Quoting);

    /// <summary>The key with all its quoted values, or with the last if it takes one.</summary>
    public static string Entry(Option option, List<string> values) => option.Shape is ValueShape.List or ValueShape.Pairs
        ? $"{option.Key}:\n  - {string.Join("\n  - ", values)}"
        : $"{option.Key}: {values[^1]}";

    [GeneratedRegex(@"\A[A-Za-z0-9_][A-Za-z0-9_./=\[\]]*(:[0-9]+| -> [A-Za-z0-9_.\[\]]+( \([0-9]+\))?)?\z")]
    private static partial Regex Plain();
}
