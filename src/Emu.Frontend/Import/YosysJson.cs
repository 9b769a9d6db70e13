using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Emu.Frontend.Lowering;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Import;

/// <summary>Reads what <c>write_json</c> wrote.</summary>
internal sealed class YosysJson
{
    private readonly Func<SourceSpan, SourceSpan> locate;
    private readonly int mostBits;
    private readonly Dictionary<string, string> strings = [];
    private readonly Dictionary<SourceSpan, SourceSpan> places = [];

    private YosysJson(Func<SourceSpan, SourceSpan> locate, int length)
    {
        this.locate = locate;
        mostBits = Math.Max(length, 1 << 24);
    }

    /// <summary>The modules, by the name that their instances give as type.</summary>
    public static OrderedDictionary<string, YosysModule> Read(ReadOnlyMemory<byte> json, Func<SourceSpan, SourceSpan> locate)
    {
        try
        {
            using var document = JsonDocument.Parse(json, new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip });
            var reader = new YosysJson(locate, json.Length);
            var modules = new OrderedDictionary<string, YosysModule>();
            foreach (var entry in Required(document.RootElement, "modules").EnumerateObject())
            {
                modules[reader.NameOf(entry)] = reader.Module(reader.NameOf(entry), entry.Value);
            }

            return modules;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or FormatException)
        {
            throw new RefusalException(LoweringDiagnostics.MalformedNetlist(fault.Message, default));
        }
    }

    private static JsonElement Required(JsonElement owner, string name) =>
        owner.TryGetProperty(name, out var value) ? value : throw new FormatException($"\"{name}\" is missing");

    private static JsonElement.ObjectEnumerator Members(JsonElement owner, string name) =>
        (owner.TryGetProperty(name, out var value) ? value : JsonElement.Parse("{}")).EnumerateObject();

    private static int Number(JsonElement owner, string name) => owner.TryGetProperty(name, out var value) ? value.GetInt32() : 0;

    /// <summary>Yosys writes bytes, not characters, and spells those above 127 as <c>\uFFFFFFxx</c>.</summary>
    private static ReadOnlySpan<byte> Unescape(ReadOnlySpan<byte> text)
    {
        if (!text.Contains((byte)'\\'))
        {
            return text;
        }

        var bytes = new List<byte>(text.Length);
        for (int at = 0; at < text.Length; at++)
        {
            if (text[at] != '\\')
            {
                bytes.Add(text[at]);
            }
            else if (text[++at..].StartsWith("uFFFFFF"u8) && at + 8 < text.Length)
            {
                bytes.Add(byte.Parse(text.Slice(at + 7, 2), NumberStyles.HexNumber, CultureInfo.InvariantCulture));
                at += 8;
            }
            else if (text[at] == 'u')
            {
                char letter = (char)ushort.Parse(text.Slice(at + 1, 4), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
                bytes.AddRange(letter < 256 ? [(byte)letter] : Encoding.UTF8.GetBytes([letter]));
                at += 4;
            }
            else
            {
                int escape = "bfnrt"u8.IndexOf(text[at]);
                bytes.Add(escape < 0 ? text[at] : "\b\f\n\r\t"u8[escape]);
            }
        }

        return CollectionsMarshal.AsSpan(bytes);
    }

    /// <summary>The RTL's name in <c>core$top.u_core</c> (from slang), <c>$paramod\core\W=8</c> or <c>$paramod$1f2e\core</c>.</summary>
    private static string RtlName(string name)
    {
        if (name.StartsWith("$paramod", StringComparison.Ordinal))
        {
            return name.Split('\\').ElementAtOrDefault(1) ?? name;
        }

        int dot = name.IndexOf('.');
        int path = dot < 0 ? -1 : name.LastIndexOf('$', dot);
        return path > 0 ? name[..path] : name;
    }

    private string Intern(string text) => CollectionsMarshal.GetValueRefOrAddDefault(strings, text, out _) ??= text;

    private string NameOf(JsonProperty property) => Intern(Encoding.UTF8.GetString(Unescape(JsonMarshal.GetRawUtf8PropertyName(property))));

    private string Text(JsonElement value, Encoding encoding) => value.ValueKind == JsonValueKind.String
        ? Intern(encoding.GetString(Unescape(JsonMarshal.GetRawUtf8Value(value)[1..^1])))
        : ((uint)value.GetInt64()).ToString("B32", CultureInfo.InvariantCulture);

    private string? Attribute(JsonElement owner, string name) =>
        owner.TryGetProperty("attributes", out var attributes) && attributes.TryGetProperty(name, out var value) ? Text(value, Encoding.UTF8) : null;

    /// <summary>The first place in <c>a.sv:7.25-7.36|a.sv:7.16-7.36</c> that has a line.</summary>
    private SourceSpan SpanOf(JsonElement owner)
    {
        foreach (string place in Attribute(owner, "src")?.Split('|') ?? [])
        {
            int colon = place.LastIndexOf(':');
            var position = place.AsSpan(colon + 1);
            int end = position.IndexOfAnyExceptInRange('0', '9');
            if (colon > 0 && int.TryParse(end < 0 ? position : position[..end], CultureInfo.InvariantCulture, out int line) && line > 0)
            {
                var span = new SourceSpan(Intern(place[..colon]), line);
                return places.TryGetValue(span, out var known) ? known : places[span] = locate(span);
            }
        }

        return default;
    }

    private YosysModule Module(string name, JsonElement json)
    {
        var module = new YosysModule(RtlName(name), SpanOf(json))
        {
            IsTop = Attribute(json, "top")?.Contains('1') ?? false,
            IsBlackBox = Attribute(json, "blackbox")?.Contains('1') ?? false,
        };
        foreach (var port in Members(json, "ports"))
        {
            var direction = Required(port.Value, "direction").GetString() switch
            {
                "input" => Direction.Input,
                "output" => Direction.Output,
                _ => Direction.Inout,
            };
            module.Ports.Add(new YosysPort(NameOf(port), direction, Bits(module, Required(port.Value, "bits"))));
        }

        foreach (var cell in Members(json, "cells"))
        {
            module.Cells.Add(Cell(module, NameOf(cell), cell.Value));
        }

        foreach (var memory in Members(json, "memories"))
        {
            var shape = memory.Value;
            module.Memories[NameOf(memory)] =
                new YosysMemory(NameOf(memory), Number(shape, "width"), Number(shape, "size"), Number(shape, "start_offset"), SpanOf(shape))
                {
                    StartsAsZeros = Attribute(shape, Marks.ZerosAttribute) is not null,
                };
        }

        foreach (var wire in Members(json, "netnames"))
        {
            AddWire(module, wire);
        }

        return module;
    }

    private void AddWire(YosysModule module, JsonProperty wire)
    {
        bool hidden = JsonMarshal.GetRawUtf8PropertyName(wire).StartsWith((byte)'$');
        string initial = Attribute(wire.Value, "init") ?? "";
        if (hidden && initial.Length == 0)
        {
            return;
        }

        int[] bits = Bits(module, Required(wire.Value, "bits"));
        for (int index = 0; index < Math.Min(bits.Length, initial.Length); index++)
        {
            if (initial[^(index + 1)] is '0' or '1')
            {
                module.Initial[bits[index]] = initial[^(index + 1)] == '1';
            }
        }

        foreach (int bit in Attribute(wire.Value, Marks.ZerosAttribute) is null ? [] : bits)
        {
            module.Initial.TryAdd(bit, false);
        }

        if (!hidden && bits.Length > 0)
        {
            module.Wires.Add(new YosysWire(NameOf(wire), bits, Number(wire.Value, "offset")));
        }
    }

    private YosysCell Cell(YosysModule module, string name, JsonElement json)
    {
        string type = Attribute(json, Marks.EdgesAttribute) is null ? Text(Required(json, "type"), Encoding.UTF8) : EdgeLists.CellType;
        var cell = new YosysCell(name, type, SpanOf(json));
        foreach (var parameter in Members(json, "parameters"))
        {
            cell.Parameters[NameOf(parameter)] = Text(parameter.Value, parameter.NameEquals("MEMID") ? Encoding.UTF8 : Encoding.Latin1);
        }

        if (Attribute(json, Marks.IndexAttribute) is not null)
        {
            cell.Parameters[IndexSigns.Parameter] = cell.Flag("A_SIGNED") ? "1" : "0";
        }

        foreach (var connection in Members(json, "connections"))
        {
            cell[NameOf(connection)] = Bits(module, connection.Value);
        }

        return cell;
    }

    private int[] Bits(YosysModule module, JsonElement json)
    {
        int[] bits = new int[json.GetArrayLength()];
        int index = 0;
        foreach (var bit in json.EnumerateArray())
        {
            bits[index] = bit.ValueKind == JsonValueKind.Number ? Net(bit.GetInt32()) : Constant(bit);
            module.BitCount = Math.Max(module.BitCount, bits[index++] + 1);
        }

        return bits;

        static int Constant(JsonElement bit) => JsonMarshal.GetRawUtf8Value(bit) switch
        {
            [_, (byte)'0', _] => Bit.Zero,
            [_, (byte)'1', _] => Bit.One,
            [_, (byte)'x', _] => Bit.Unknown,
            [_, (byte)'z', _] => Bit.Floating,
            _ => throw new FormatException($"{bit.GetRawText()} is not a bit"),
        };
    }

    private int Net(int number) =>
        number >= 0 && number < mostBits ? number + Bit.FirstNet : throw new FormatException($"net {number} is out of range");
}
