using System.Globalization;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using YamlDotNet.RepresentationModel;

namespace Emu.Fpga.Boards;

/// <summary>
/// Reads a board file. All that it lets through is safe to give to a tool as an argument, or as a word of a constraint file.
/// </summary>
internal sealed class BoardFile
{
    public const string Version = "1";
    public const int LeastClocksPerBit = 4;

    private const string Kind = "board file";
    private const string ResourcePrefix = "boards/";

    /// <summary>
    /// A receiver that samples in the middle of each bit bears about this much error, and the host's end needs some of it.
    /// </summary>
    private const double MostBaudError = 0.02;

    private static readonly string[] Keys =
    [
        "version", "part", "package", "clock.pin", "clock.mhz", "link.rx", "link.tx", "link.baud", "link.port",
        "programmer.board", "programmer.memory",
    ];

    /// <summary>At the slower ones, a request would take longer than the wait for its answer.</summary>
    private static readonly int[] Bauds =
    [
        9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 500_000, 576_000, 921_600,
        1_000_000, 1_152_000, 1_500_000, 2_000_000, 2_500_000, 3_000_000, 3_500_000, 4_000_000,
    ];

    private readonly string path;
    private readonly DesignFile yaml;
    private readonly Dictionary<string, YamlNode> values = [];

    private BoardFile(string path, string text)
    {
        this.path = path;
        yaml = new DesignFile(path, new InputContext("", _ => null), Kind);
        var root = yaml.Parse(text);
        if (root.Children.TryGetValue("version", out var version) && yaml.Scalar("version", version) != Version)
        {
            throw new RefusalException(
                BoardDiagnostics.BadValue("version", yaml.Scalar("version", version), Version, yaml.At(version.Start)));
        }

        Collect("", root);
    }

    /// <summary>The boards that are built in, from configs/boards.</summary>
    public static IEnumerable<string> Shipped => typeof(BoardFile).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
        .Select(name => name[ResourcePrefix.Length..])
        .Order(StringComparer.Ordinal);

    /// <summary>Whether a word is a board's name, and not the path of its file.</summary>
    public static bool IsName(string board) => !board.AsSpan().ContainsAny('/', '.');

    /// <summary>The board that the user named, or whose file they named.</summary>
    public static Board Find(Setting board) => IsName(board.Value)
        ? Named(board.Value)
        : Parse(board.AsPath(), InputFile.ReadText(board, Kind));

    public static Board Named(string name)
    {
        using var resource = typeof(BoardFile).Assembly.GetManifestResourceStream(ResourcePrefix + name)
            ?? throw new RefusalException(BoardDiagnostics.UnknownBoard(name, Shipped));
        return Parse($"{name}.yaml", new StreamReader(resource).ReadToEnd());
    }

    public static Board Parse(string path, string text) => new BoardFile(path, text).ToBoard(text);

    private void Collect(string prefix, YamlMappingNode mapping)
    {
        foreach (var (keyNode, value) in mapping.Children)
        {
            string key = prefix + yaml.Scalar("a key", keyNode);
            string[] inner = [.. Keys.Where(known => known.StartsWith($"{key}.", StringComparison.Ordinal))];
            if (inner.Length == 0 && !Keys.Contains(key))
            {
                throw new RefusalException(BoardDiagnostics.UnknownKey(key, Keys, yaml.At(keyNode.Start)));
            }

            if (DesignFile.IsNull(value))
            {
                continue;
            }

            if (inner.Length == 0)
            {
                values[key] = value;
            }
            else if (value is YamlMappingNode group)
            {
                Collect($"{key}.", group);
            }
            else
            {
                string expected = $"a mapping with the keys {string.Join(", ", inner.Select(known => known[(key.Length + 1)..]))}";
                throw new RefusalException(BoardDiagnostics.BadValue(key, $"{value}", expected, yaml.At(value.Start)));
            }
        }
    }

    private Board ToBoard(string text)
    {
        string part = Choice("part", [.. Part.All.Select(known => known.Name)]);
        var board = new Board
        {
            Name = Path.GetFileNameWithoutExtension(path),
            Text = text,
            Part = Part.All.Single(known => known.Name == part),
            Package = Word("package").ToLowerInvariant(),
            ClockPin = Word("clock.pin").ToUpperInvariant(),
            Megahertz = Megahertz("clock.mhz"),
            ReceivePin = Word("link.rx").ToUpperInvariant(),
            TransmitPin = Word("link.tx").ToUpperInvariant(),
            Baud = Baud("link.baud"),
            Port = values.ContainsKey("link.port") ? Port("link.port") : null,
            Programmer = values.Keys.Any(key => key.StartsWith("programmer.", StringComparison.Ordinal))
                ? new Programmer(Word("programmer.board"), Choice("programmer.memory", ["flash", "sram"]) == "flash")
                : null,
        };
        if (board.ReceivePin == board.ClockPin || board.TransmitPin == board.ClockPin || board.TransmitPin == board.ReceivePin)
        {
            throw Refuse(board.ReceivePin == board.ClockPin ? "link.rx" : "link.tx", "a pin that nothing else in the file uses");
        }

        double exact = board.Megahertz * 1e6 / board.Baud;
        return board.ClocksPerBit >= LeastClocksPerBit && Math.Abs(board.ClocksPerBit - exact) <= MostBaudError * exact
            ? board
            : throw Refuse(
                "link.baud",
                $"a rate at which a bit takes {LeastClocksPerBit} clocks or more, and a whole number of them within 2%");
    }

    private string Text(string key) => values.TryGetValue(key, out var value)
        ? yaml.Scalar(key, value).Trim()
        : throw new RefusalException(BoardDiagnostics.MissingKey(key, path));

    private string Word(string key) =>
        Text(key) is [not '-', ..] word && word.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-' or ':')
            ? word
            : throw Refuse(key, "one word of letters and digits");

    private string Choice(string key, string[] choices) =>
        choices.FirstOrDefault(choice => choice.Equals(Text(key), StringComparison.OrdinalIgnoreCase))
        ?? throw Refuse(key, $"one of {string.Join(", ", choices)}");

    private double Megahertz(string key) =>
        double.TryParse(Text(key), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double value)
            && value is >= 0.1 and <= 1000
            ? value
            : throw Refuse(key, "a number of megahertz from 0.1 to 1000, such as 12");

    private int Baud(string key) => Setting.ParseNumber(Text(key)) is <= int.MaxValue and { } baud && Bauds.Contains((int)baud)
        ? (int)baud
        : throw Refuse(key, $"one of Linux's standard rates: {string.Join(", ", Bauds)}");

    private string Port(string key) => Text(key) is ['/', ..] port && !port.Any(char.IsControl)
        ? port
        : throw Refuse(key, "the full path of a serial port, such as /dev/ttyUSB1");

    private RefusalException Refuse(string key, string expected) =>
        new(BoardDiagnostics.BadValue(key, Text(key), expected, yaml.At(values[key].Start)));
}
