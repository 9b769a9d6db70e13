using System.Globalization;
using Emu.Fpga.Boards;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using YamlDotNet.RepresentationModel;

namespace Emu.Fpga.Platforms;

/// <summary>Reads a platform file. The names that it lets through are safe as folders, and as words of a constraint file.</summary>
internal sealed class PlatformFile
{
    public const string Version = "1";
    public const int MostDevices = 64;

    private const string Kind = "platform file";
    private const string ResourcePrefix = "platforms/";
    private const int MostPins = 1 << 16;
    private const double DefaultFill = 0.85;

    private static readonly (string Name, double Scale)[] Times = [("ns", 1), ("us", 1e3), ("µs", 1e3), ("ms", 1e6)];
    private static readonly (string Name, double Scale)[] Rates = [("kbps", 1e3), ("Mbps", 1e6), ("Gbps", 1e9)];

    private readonly DesignFile yaml;
    private readonly InputContext context;
    private readonly List<Device> devices = [];
    private readonly Dictionary<string, ImmutableArray<string>> connectors = [];
    private readonly HashSet<(int Device, string Pad)> takenPads = [];

    private PlatformFile(string path, InputContext context)
    {
        this.context = context;
        yaml = new DesignFile(path, context, Kind);
    }

    /// <summary>The platform that the user named, from configs/platforms, or whose file they named.</summary>
    public static Platform Find(Setting platform)
    {
        if (!BoardFile.IsName(platform.Value))
        {
            return Parse(platform.AsPath(), InputFile.ReadText(platform, Kind), platform.Context);
        }

        var assembly = typeof(PlatformFile).Assembly;
        using var resource = assembly.GetManifestResourceStream(ResourcePrefix + platform.Value)
            ?? throw new RefusalException(PlatformDiagnostics.UnknownPlatform(platform.Value, assembly.GetManifestResourceNames()
                .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
                .Select(name => name[ResourcePrefix.Length..])
                .Order(StringComparer.Ordinal)));
        return Parse($"{platform.Value}.yaml", new StreamReader(resource).ReadToEnd(), platform.Context);
    }

    public static Platform Parse(string path, string text, InputContext context)
    {
        var file = new PlatformFile(path, context);
        return file.Read(path, file.yaml.Parse(text));
    }

    private Platform Read(string path, YamlMappingNode root)
    {
        if (root.Children.TryGetValue("version", out var version) && yaml.Scalar("version", version) != Version)
        {
            throw Refuse("version", version, Version);
        }

        var keys = Keys(root, "version", "family", "board", "shared_clock", "fill", "devices", "connectors", "links", "host");
        var family = Family.All.FirstOrDefault(known => known.Name == Text(keys, "family"))
            ?? throw Refuse("family", keys["family"], $"one of {string.Join(", ", Family.All.Select(known => known.Name))}");
        Items(keys, "devices").ForEach(ReadDevices);
        if (devices.Count == 0)
        {
            throw Missing("devices", root);
        }

        foreach (var (name, pads) in Mapping(Optional(keys, "connectors") ?? new YamlMappingNode()).Children)
        {
            connectors[Word("a connector's name", name)] = List("a connector", pads) is [_, ..] pins
                ? [.. pins.Select(Pad)]
                : throw Refuse("a connector", pads, "a list of pins");
        }

        var board = Optional(keys, "board") is { } given ? ReadBoard(path, given, family) : null;
        if (Optional(keys, "shared_clock") is { } clock)
        {
            board = board is not null && Pad(clock) != board.ReceivePin && Pad(clock) != board.TransmitPin
                ? board with { ClockPin = Pad(clock) }
                : throw Refuse("shared_clock", clock, "it only with a 'board', and a pin that the board's link does not use");
        }

        double megahertz = board?.Megahertz ?? devices.Min(device => device.Megahertz);
        var host = Keys(Required(keys, "host"), "bandwidth", "latency");
        return new Platform(
            Path.GetFileNameWithoutExtension(path),
            family,
            [.. devices],
            [.. Items(keys, "links").Select(link => ReadLink(link, megahertz, board))],
            new HostPath(Measure(host, "bandwidth", Rates), Measure(host, "latency", Times)))
        {
            Fill = Optional(keys, "fill") is null ? DefaultFill : Measure(keys, "fill", [("%", 0.01)], most: 1),
            Megahertz = megahertz,
            Board = board,
            HasSharedClock = Optional(keys, "shared_clock") is not null,
        };
    }

    private Board ReadBoard(string path, YamlNode node, Family family)
    {
        string name = yaml.Scalar("board", node);
        string found = BoardFile.IsName(name) ? name : Path.Combine(Path.GetDirectoryName(path) ?? "", name);
        var board = BoardFile.Find(new Setting(Option.Switch("board", ""), "board", found, yaml.At(node.Start), context));
        return family == Family.Ice40 && devices.TrueForAll(device => device.Megahertz >= board.Megahertz)
            ? board
            : throw Refuse("board", node, "one only with the family ice40, and with a clock that no device's 'mhz' is below");
    }

    private void ReadDevices(YamlNode node)
    {
        var keys = Keys(node, ["name", "count", "mhz", "ports", .. Footprint.Keys]);
        string name = Word("name", Required(keys, "name"));
        long count = Optional(keys, "count") is null ? 1 : Number(keys, "count", 1, MostDevices - devices.Count);
        var capacity = new Footprint(Count("luts", 1), Count("flip_flops", 1), Count("block_rams", 0), Count("dsps", 0));
        var ports = Items(keys, "ports");
        if (ports.Count > count)
        {
            throw Refuse("ports", keys["ports"], "at most one for each device");
        }

        for (int index = 0; index < count; index++)
        {
            string own = Optional(keys, "count") is null ? name : $"{name}{index}";
            string? port = index < ports.Count ? yaml.Scalar("ports", ports[index]) : null;
            if (own == Platform.Software || devices.Count == MostDevices || devices.Exists(device => device.Name == own))
            {
                throw Refuse("name", keys["name"], $"each of at most {MostDevices} devices a name of its own, other than '{Platform.Software}'");
            }

            devices.Add(port is null || (port.StartsWith('/') && !devices.Exists(device => device.Port == port))
                ? new Device(own, capacity, Measure(keys, "mhz", [("", 1)], most: 1e4), port)
                : throw Refuse("ports", ports[index], "each device the full path of a serial port of its own"));
        }

        long Count(string key, long least) => Number(keys, key, least, int.MaxValue);
    }

    private DeviceLink ReadLink(YamlNode node, double megahertz, Board? board)
    {
        var keys = Keys(node, "between", "pins", "bandwidth", "latency");
        if (Items(keys, "between").Select(end => ReadEnd(end, board)).ToList() is not [var near, var far] || near.Device == far.Device)
        {
            throw Refuse("between", Required(keys, "between"), "a list of two different devices");
        }

        if (Optional(keys, "pins") is not null && Optional(keys, "bandwidth") is { } second)
        {
            throw Refuse("bandwidth", second, "a link either 'pins' or 'bandwidth'");
        }

        int pads = Math.Min(near.Pads.Length, far.Pads.Length);
        int most = pads > 0 ? pads : MostPins;
        long pins = Optional(keys, "pins") is not null ? Number(keys, "pins", 2, most)
            : Optional(keys, "bandwidth") is not null ? (long)Math.Min(most, Measure(keys, "bandwidth", Rates) / (megahertz * 1e6))
            : pads > 0 ? pads : throw Missing("pins", node);
        double latency = Optional(keys, "latency") is null ? 0 : Measure(keys, "latency", Times, most: 1e6);
        return new DeviceLink(near, far, (int)pins, Math.Max(1, (int)Math.Ceiling(latency * megahertz / 1e3)));
    }

    private LinkEnd ReadEnd(YamlNode node, Board? board)
    {
        string[] parts = yaml.Scalar("between", node).Split('.', 2);
        int device = devices.FindIndex(known => known.Name == parts[0]);
        ImmutableArray<string> pads = [];
        if (device < 0 || (parts is [_, var connector] ? !connectors.TryGetValue(connector, out pads) : board is not null))
        {
            throw Refuse("between", node, $"{(board is null ? "DEVICE or " : "")}DEVICE.CONNECTOR, with names from this file");
        }

        string?[] reserved = [board?.ClockPin, board?.ReceivePin, board?.TransmitPin];
        return pads.FirstOrDefault(pad => reserved.Contains(pad) || !takenPads.Add((device, pad))) is { } twice
            ? throw Refuse("between", node, $"a connector whose pins nothing else uses, as something does {twice}")
            : new LinkEnd(device, pads);
    }

    private static YamlNode? Optional(YamlMappingNode keys, string key) =>
        keys.Children.TryGetValue(key, out var value) && !DesignFile.IsNull(value) ? value : null;

    private YamlNode Required(YamlMappingNode keys, string key) => Optional(keys, key) ?? throw Missing(key, keys);

    private string Text(YamlMappingNode keys, string key) => yaml.Scalar(key, Required(keys, key)).Trim();

    private YamlMappingNode Mapping(YamlNode node) => node as YamlMappingNode ?? throw Refuse("this", node, "a mapping of 'key: value'");

    private YamlMappingNode Keys(YamlNode node, params string[] known) =>
        Mapping(node).Children.Keys.FirstOrDefault(key => !known.Contains(yaml.Scalar("a key", key))) is { } unknown
            ? throw new RefusalException(PlatformDiagnostics.UnknownKey(yaml.Scalar("a key", unknown), known, yaml.At(unknown.Start)))
            : Mapping(node);

    private List<YamlNode> List(string what, YamlNode node) => node is YamlSequenceNode items ? [.. items] : throw Refuse(what, node, "a list");

    private List<YamlNode> Items(YamlMappingNode keys, string key) => Optional(keys, key) is { } node ? List(key, node) : [];

    private string Word(string what, YamlNode node) =>
        yaml.Scalar(what, node) is [not '-', ..] word && word.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-')
            ? word
            : throw Refuse(what, node, "one word of letters and digits");

    private string Pad(YamlNode node) => Word("a pin", node).ToUpperInvariant();

    private long Number(YamlMappingNode keys, string key, long least, long most) =>
        Setting.ParseNumber(Text(keys, key)) is { } number && number >= (ulong)least && number <= (ulong)most
            ? (long)number
            : throw Refuse(key, keys[key], $"a whole number from {least} to {most}");

    private double Measure(YamlMappingNode keys, string key, (string Name, double Scale)[] units, double most = 1e13)
    {
        const NumberStyles Style = NumberStyles.AllowDecimalPoint | NumberStyles.AllowTrailingWhite;
        string text = Text(keys, key);
        var (unit, scale) = units.FirstOrDefault(unit => text.EndsWith(unit.Name, StringComparison.Ordinal));
        return unit is not null && double.TryParse(text[..^unit.Length], Style, CultureInfo.InvariantCulture, out double count)
            && count * scale >= 0.01 && count * scale <= most
            ? count * scale
            : throw Refuse(key, keys[key], $"a number above 0 and within reason, such as {string.Join(" or ", units.Select(each => $"80{each.Name}"))}");
    }

    private RefusalException Missing(string key, YamlNode within) => new(PlatformDiagnostics.MissingKey(key, yaml.At(within.Start)));

    private RefusalException Refuse(string key, YamlNode node, string expected) =>
        new(PlatformDiagnostics.BadValue(key, (node as YamlScalarNode)?.Value, expected, yaml.At(node.Start)));
}
