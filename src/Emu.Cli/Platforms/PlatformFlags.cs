using System.Globalization;
using Emu.Cli.Commands;
using Emu.Fpga.Mapping;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Planning;

namespace Emu.Cli.Platforms;

/// <summary>The settings that fit a design to a platform. Those with keys can stand in a plan file.</summary>
internal static class PlatformFlags
{
    /// <summary>The path of the top's own logic.</summary>
    public const string Top = ".";

    public static Option Platform { get; } =
        new("--platform", "platform", "NAME|FILE", ValueShape.Text, "Split the design over FPGAs: ice40-quad, ecp5-quad, vu9p-16, or a file");

    public static Option Devices { get; } =
        new("--devices", "devices", "N,N-N", ValueShape.Text, "How many of its devices to use (default: try each number)");

    public static Option LinkPins { get; } =
        new("--link-pins", "link_pins", "N,N", ValueShape.Text, "The most pins of a link to use (default: try all, a half and a quarter)");

    public static Option Refine { get; } =
        new("--refine", "refine", "WHAT", ValueShape.Text, "auto (if needed to fit; the default), off, memories, instances or all")
        {
            Choices = ["auto", "off", "memories", "instances", "all"],
        };

    public static Option Software { get; } =
        new("--software", "software", "PERCENT", ValueShape.Number, "The most of the design that Emu may leave in software (default: 10)");

    public static Option Place { get; } =
        new("--place", "place", "PATH=DEVICE", ValueShape.Pairs, "Keep an instance on that device, or in 'software'");

    public static Option Replace { get; } =
        new("--replace", "replace", "PATH=MODULE", ValueShape.Pairs, "Put your own module, with token ports, in the place of an instance");

    public static Option Virtual { get; } = Option.Switch("--virtual", "Execute the bitstreams here, wired as the platform says");

    public static ImmutableArray<Option> All { get; } = [Platform, Devices, LinkPins, Refine, Software, Place, Replace];

    public static OptionGroup Group { get; } = new("Platform", All);

    /// <summary>What every command reads on a platform.</summary>
    private static IEnumerable<Option> Read => [.. DesignFlags.All, .. StimulusFlags.Driving, .. All, RunFlags.Lookahead, RunFlags.Plan];

    /// <exception cref="RefusalException">Only the flags that qualify a platform are given.</exception>
    public static bool IsWanted(Settings settings)
    {
        if (!settings.Has(Platform) && All.Add(Virtual).FirstOrDefault(settings.Has) is { } stray)
        {
            throw new RefusalException(PlatformDiagnostics.NeedsPlatform(stray.Flag));
        }

        return settings.Has(Platform);
    }

    /// <summary>All that can be checked before the design is loaded.</summary>
    /// <param name="settings">Those of the command.</param>
    /// <param name="own">The other flags that the command reads on a platform.</param>
    public static PlatformRequest ToRequest(Settings settings, IEnumerable<Option> own)
    {
        FlagRules.AllowOnly(settings, Read.Concat(own), PlatformDiagnostics.NotWithPlatform);
        var platform = PlatformFile.Find(settings.Last(Platform)!);
        int least = settings.FlagsOrFile(Place).Select(place => DeviceOf(place, platform) + 1).Append(1).Max();
        int widest = platform.WidestLink;
        return new PlatformRequest(platform)
        {
            DeviceCounts = settings.Last(Devices) is { } devices
                ? Numbers(devices, least, platform.Devices.Length)
                : [.. Enumerable.Range(least, platform.Devices.Length - least + 1)],
            LinkPins = settings.Last(LinkPins) is { } pins
                ? Numbers(pins, 0, widest)
                : [.. new[] { widest / 4, widest / 2 }.Where(fewer => fewer >= 2), widest],
            Refinings = settings.Last(Refine)?.Value switch
            {
                null or "auto" => new PlatformRequest(platform).Refinings,
                var named => [Enum.GetValues<Refining>().Append(Refining.Memories | Refining.Instances).First(each => NameOf(each) == named)],
            },
            SoftwareShare = settings.Last(Software)?.AsNumber(0, 100) / 100.0 ?? PlatformRequest.DefaultSoftwareShare,
            Lookahead = settings.Last(RunFlags.Lookahead)?.Value != "off",
        };
    }

    /// <summary>By scope. The later of two for one instance counts.</summary>
    public static ImmutableDictionary<int, string> ToPlaces(Settings settings, Netlist design, IEnumerable<int> replaced)
    {
        var places = ImmutableDictionary.CreateBuilder<int, string>();
        foreach (var place in settings.FlagsOrFile(Place))
        {
            var (path, device) = place.AsPair();
            foreach (int scope in path.Trim() == Top ? [0] : Find(design, path.Trim()))
            {
                places[scope] = device!.Trim() == Emu.Fpga.Platforms.Platform.Software && replaced.Any(inner => design.ScopesWithin(scope)[inner])
                    ? throw place.Refuse("a device, since a module with token ports cannot run in software")
                    : device.Trim();
            }
        }

        return places.ToImmutable();
    }

    public static List<int> Find(Netlist design, string path) => new InstancePaths(design).Find(
        path, (unknown, nearest) => throw new RefusalException(PlanDiagnostics.UnknownInstance(unknown, design.Scopes[0].Name, nearest)));

    public static string NameOf(Refining refining) => refining switch
    {
        Refining.None => "off",
        Refining.Memories => "memories",
        Refining.Instances => "instances",
        _ => "all",
    };

    /// <summary>-1 for software.</summary>
    private static int DeviceOf(Setting place, Platform platform)
    {
        List<string> names = [Emu.Fpga.Platforms.Platform.Software, .. platform.Devices.Select(device => device.Name)];
        return names.IndexOf(place.AsPair().Value?.Trim() ?? "") is >= 0 and var index
            ? index - 1
            : throw place.Refuse($"PATH=DEVICE, where DEVICE is one of {string.Join(", ", names)}");
    }

    private static ImmutableArray<int> Numbers(Setting list, int least, int most)
    {
        return [.. list.AsList().DefaultIfEmpty("").SelectMany(item => item.Replace("..", "-", StringComparison.Ordinal).Split('-', 2) switch
        {
            [var first, var last] when Number(first) <= Number(last) => Enumerable.Range(Number(first), Number(last) - Number(first) + 1),
            _ => [Number(item)],
        }).Distinct().Order()];

        int Number(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out int number) && number >= least && number <= most
            ? number
            : throw list.Refuse($"numbers from {least} to {most}, with commas between them, or a range such as {least}-{most}");
    }
}
