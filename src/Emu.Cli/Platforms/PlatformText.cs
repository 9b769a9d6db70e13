using Emu.Cli.Terminal;
using Emu.Fpga.Mapping;
using Emu.Fpga.Platforms;
using Emu.Planning;
using Emu.Runtime.Reporting;

namespace Emu.Cli.Platforms;

/// <summary>A sweep and its chosen plan in words and tables, for a terminal or a page.</summary>
internal sealed class PlatformText(Sweep sweep)
{
    private const int MostRows = 48;

    private readonly PlatformPlan plan = sweep.Chosen.Plan!;

    public string Title => $"{plan.Design.Scopes[0].Name} on {plan.Platform.Name}";

    public ImmutableArray<(string Label, string Text)> Facts =>
    [
        ("Predicted rate", Quantity.Rate(plan.CyclesPerSecond)),
        ("Host cycles", $"{plan.HostCycles:0.##} for each target cycle, at {plan.Platform.Megahertz} MHz"),
        ("Limited by", plan.Critical.IsEmpty ? "the cycles that a device takes for a step" : "the loop of channels that is marked below"),
        ("In software", plan.Instances[plan.Machines.Length].Any() ? InstancesOf(plan, plan.Machines.Length) : "nothing"),
    ];

    public Table Trials => new(
        "Trials",
        "the chosen one is marked; no other beats a trade-off without more devices or pins",
        [new("devices"), new("link pins"), new("rate"), new("host cycles"), new("fullest"), new("refined", false), new("", false)],
        [.. sweep.Trials.Select(trial =>
            new Row([$"{trial.Devices}", trial.Devices > 1 ? $"{trial.LinkPins}" : "", .. Outcome(trial)], trial == sweep.Chosen))]);

    public Table Devices => new(
        "Devices",
        "estimates, with the shell; utilisation is that of the scarcest resource",
        [new("device", false), .. Footprint.Names.Select(name => new Column(name)), new("utilisation"), new("instances", false)],
        [.. plan.Platform.Devices.Select((device, number) => new Row(
        [
            device.Name,
            .. Footprint.Names.Select((_, resource) => $"{plan.Used[number][resource]:N0}"),
            Quantity.Share(plan.UtilisationOf(number)),
            InstancesOf(plan, number),
        ]))]);

    public Table Refinements => new(
        "Refinements",
        "",
        [new("device", false), new("host cycles"), new("what", false)],
        [.. plan.Machines.Zip(plan.Platform.Devices)
            .SelectMany(each => each.First.Applied.Select(what => new Row([each.Second.Name, $"{each.First.Cycles}", what])))]);

    public Table Channels => new(
        "Channels",
        "a token takes a host cycle for each beat",
        [new("route", false), new("bits"), new("pins"), new("beats"), new("lookahead"), new("depth")],
        [.. plan.Plan.Channels.Select(ChannelRow).OrderByDescending(row => row.IsCritical)]);

    /// <summary>As <c>--place</c> takes them.</summary>
    public static IEnumerable<string> PathsOf(PlatformPlan plan, int partition) =>
        plan.Instances[partition].Select(scope => scope == 0 ? PlatformFlags.Top : plan.Design.PathOf(scope));

    public override string ToString() => string.Join(
        "\n\n",
        [
            string.Join('\n', Facts.Select(fact => $"  {fact.Label,-16}{fact.Text}").Prepend(Title)),
            .. new[] { Trials, Devices, Refinements, Channels }.Where(table => !table.Rows.IsEmpty).Select(table => table.ToText(MostRows)),
        ]);

    private static string InstancesOf(PlatformPlan plan, int partition)
    {
        string inner = new InstancePaths(plan.Design).Abbreviate(plan.Instances[partition].Where(scope => scope > 0));
        return string.Join('+', new[] { plan.Instances[partition].Contains(0) ? plan.Design.Scopes[0].Name : "", inner }.Where(part => part.Length > 0));
    }

    private string[] Outcome(Trial trial) => trial.Plan is { } tried
        ?
        [
            Quantity.Rate(tried.CyclesPerSecond),
            $"{tried.HostCycles:0.##}",
            Quantity.Share(tried.Fullest),
            PlatformFlags.NameOf(tried.Refining),
            sweep.IsTradeOff(trial) ? "trade-off" : "",
        ]
        : ["", "", "", "", trial.Obstacle!.Message.Split(':')[0].Split(", ")[^1].Replace("for lack of", "too few", StringComparison.Ordinal)];

    private Row ChannelRow(Channel channel, int number)
    {
        var lane = plan.Lanes.FirstOrDefault(each => each.Number == number);
        var stops = (lane?.Hops.Select(hop => hop.To) ?? [channel.Destination]).Prepend(channel.Source);
        return new Row(
            [
                string.Join(" -> ", stops.Select(partition => plan.Plan.Partitions[partition].Name)),
                $"{channel.Width}", $"{lane?.Pins}", $"{lane?.Beats}", $"{channel.Preloaded.Length}", $"{channel.Depth}",
            ],
            plan.Critical.Contains(number));
    }
}
