using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Emu.Frontend.Inputs;

/// <summary>The JSON Schema of design files, with which an editor completes and checks them.</summary>
internal static class DesignSchema
{
    public static string ToJson()
    {
        var properties = new JsonObject
        {
            [DesignFile.VersionKey] = new JsonObject
            {
                ["description"] = "The version of this format",
                ["const"] = int.Parse(DesignFile.Version, CultureInfo.InvariantCulture),
            },
        };
        foreach (var option in DesignFile.Options)
        {
            properties[option.Key!] = Describe(option);
        }

        var schema = new JsonObject
        {
            ["$schema"] = "https://json-schema.org/draft/2020-12/schema",
            ["title"] = "Emu design file",
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = properties,
            ["$defs"] = JsonNode.Parse(
                """
                {
                  "text": { "type": ["string", "number", "null"] },
                  "number": { "type": ["integer", "string", "null"], "minimum": 0, "pattern": "^([0-9_]+|0[xX][0-9a-fA-F_]+)$" },
                  "list": { "type": ["string", "array", "null"], "items": { "type": "string" } },
                  "pairs": {
                    "type": ["string", "array", "object", "null"],
                    "items": { "type": "string" },
                    "additionalProperties": { "type": ["string", "number", "boolean", "null"] }
                  }
                }
                """),
        };
        return schema.ToJsonString(new JsonSerializerOptions { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    private static JsonObject Describe(Option option)
    {
        var property = new JsonObject { ["description"] = $"{option.Help}: {option.Usage}" };
        if (option.Choices.IsEmpty)
        {
            property["$ref"] = $"#/$defs/{option.Shape.ToString().ToLowerInvariant()}";
        }
        else
        {
            property["enum"] = new JsonArray([.. option.Choices.Select(choice => JsonValue.Create(choice))]);
        }

        return property;
    }
}
