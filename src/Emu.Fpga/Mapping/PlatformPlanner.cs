using Emu.Fpga.Build;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Mapping;

/// <summary>One count of devices and one width of links, and the plan for them or the reason why there is none.</summary>
internal sealed record Trial(int Devices, int LinkPins, PlatformPlan? Plan, Diagnostic? Obstacle);

/// <summary>All the trials of a sweep, at least one of which has a plan.</summary>
internal sealed record Sweep(ImmutableArray<Trial> Trials)
{
    /// <summary>The fastest, and of those the cheapest.</summary>
    public Trial Chosen => Trials.Where(trial => trial.Plan is not null).MinBy(trial => (trial.Plan!.HostCycles, trial.Devices, trial.LinkPins))!;

    /// <summary>Whether no other is better in rate, in room on the fullest device, in devices or in pins, and as good in the rest.</summary>
    public bool IsTradeOff(Trial trial) => trial.Plan is { } plan && !Trials.Any(other =>
        other != trial && other.Plan is { } rival && other.Devices <= trial.Devices && other.LinkPins <= trial.LinkPins
        && rival.HostCycles <= plan.HostCycles && Math.Round(rival.Fullest, 2) <= Math.Round(plan.Fullest, 2));
}

/// <summary>
/// Fits a design to a platform. It first keeps the outermost instances whole, and tries each degree of refinement in turn.
/// If none fits, it opens the largest instances and tries again.
/// </summary>
/// <param name="design">Without the state that nothing can observe.</param>
/// <param name="request">What to try.</param>
/// <param name="estimate">Synthesises a block.</param>
/// <param name="cancellation">Gives up.</param>
internal sealed class PlatformPlanner(Netlist design, PlatformRequest request, Func<Machine, Footprint> estimate, CancellationToken cancellation)
{
    private const int MostOpenings = 6;

    private readonly Survey survey = new(design, request, estimate);
    private readonly Realiser realiser = new(design, request);

    /// <exception cref="RefusalException">Nothing fits.</exception>
    public Sweep Sweep()
    {
        var choices = request.DeviceCounts.SelectMany(devices =>
            (devices == 1 ? [0] : request.LinkPins).Select(pins => (Devices: devices, Pins: pins)));

        // Done here, all cores synthesise. Within a trial, the others would only wait.
        _ = survey.Conduct(survey.FirstOpen, request.Refinings[0]);
        var trials = Chores.Map([.. choices], choice => Try(choice.Devices, choice.Pins));
        return trials.Any(trial => trial.Plan is not null)
            ? new Sweep(trials)
            : throw new RefusalException(trials.MaxBy(trial => (-trial.Obstacle!.Code, trial.Devices, trial.LinkPins))!.Obstacle!);
    }

    private static Footprint UsableOf(Platform platform) => Footprint.Sum(platform.Devices.Select((_, device) => platform.UsableOf(device)));

    /// <summary>What the blocks take if all that can share do, wherever they are.</summary>
    private static Footprint LeastOf(BlockGraph graph) => Footprint.Sum(graph.Blocks.Where(block => block.Place != Platform.Software)
        .GroupBy(block => block.Kind)
        .SelectMany(kind => kind.Select((block, index) => index > 0 ? block.Further ?? block.Alone : block.Alone)));

    private Trial Try(int devices, int pins)
    {
        var platform = request.Platform.Limited(devices, pins);
        var open = survey.FirstOpen;
        for (int openings = 0; ; openings++)
        {
            var attempt = TryRefinings(platform, open);
            if (attempt.Plan is not null)
            {
                return new Trial(devices, pins, attempt.Plan, null);
            }

            var larger = attempt.Places is null || openings == MostOpenings ? [] : WorthOpening(attempt.Model, open);
            if (larger.Count == 0)
            {
                return new Trial(devices, pins, null, Explain(attempt));
            }

            open = open.Union(larger);
        }
    }

    /// <summary>Refines until the devices have room. If there is no plan even then, more refinement would not help.</summary>
    private Attempt TryRefinings(Platform platform, ImmutableSortedSet<int> open)
    {
        Attempt? last = null;
        foreach (var refining in request.Refinings)
        {
            last = Map(new MappingModel(platform, survey.Conduct(open, refining), request.SoftwareShare), refining);
            if (last.Places is not null && platform.Overfull(last.Used) is null)
            {
                break;
            }
        }

        return last!;
    }

    private Attempt Map(MappingModel model, Refining refining)
    {
        if (IsHopeless(model))
        {
            return new Attempt(model, null, [], null);
        }

        var (places, score) = new Mapper(model, cancellation).Search();
        var plan = score.Excess == 0 ? realiser.Realise(model, places, refining) : null;
        var used = plan?.Used ?? model.UsageOf(places);
        return new Attempt(model, places, used, model.Platform.Overfull(used) is null ? plan : null);
    }

    private bool IsHopeless(MappingModel model) => (1 - request.SoftwareShare) * LeastOf(model.Graph).Luts > UsableOf(model.Platform).Luts;

    private List<int> WorthOpening(MappingModel model, ImmutableSortedSet<int> open)
    {
        var closed = model.Graph.Blocks.Zip(model.Weights, (block, weight) => (block.Scope, Weight: weight))
            .Where(block => survey.CanOpen(block.Scope, open))
            .ToList();
        double heaviest = closed.Select(block => block.Weight).DefaultIfEmpty().Max();
        bool mayHelp = heaviest > 1 || LeastOf(model.Graph).ShareOf(UsableOf(model.Platform)) <= 1;
        return [.. closed.Where(block => mayHelp && block.Weight > Math.Min(1, heaviest / 2)).Select(block => block.Scope)];
    }

    private Diagnostic Explain(Attempt attempt)
    {
        var (model, places, used, _) = attempt;
        var (platform, blocks) = (model.Platform, model.Graph.Blocks);
        var (all, room) = (LeastOf(model.Graph), UsableOf(platform));
        int? device = places is null ? null : platform.Overfull(used);
        if (places is not null && device is null)
        {
            return model.LeavesIdle(places)
                ? PlatformDiagnostics.TooFewInstances(platform)
                : PlatformDiagnostics.TooFewPins(platform, Widest(model, places));
        }

        bool isWhole = device is null || all.ShareOf(room) > 1;
        var (needed, available) = isWhole ? (all, room) : (used[device!.Value], platform.UsableOf(device.Value));
        int resource = needed.ScarcestIn(available);
        var heaviest = blocks.Where((block, index) => isWhole ? block.Place != Platform.Software : places![index] == device)
            .MaxBy(block => block.Alone[resource]);
        string who = isWhole ? "it" : $"at best {platform.Devices[device!.Value].Name}";
        string excess = $"{who} needs {needed[resource]:N0}, and may use {available[resource]:N0}";
        return PlatformDiagnostics.DoesNotFit(
            platform, Footprint.Names[resource], excess, NameOf(heaviest?.Scope ?? 0), heaviest?.Alone[resource] ?? 0);
    }

    private string Widest(MappingModel model, int[] places) => model.Graph.Channels
        .Where(channel => places[channel.Source] != places[channel.Destination])
        .OrderByDescending(channel => channel.Width)
        .Select(channel => $"the widest channel has {channel.Width} bits, from '{NameOf(model.Graph.Blocks[channel.Source].Scope)}'"
            + $" to '{NameOf(model.Graph.Blocks[channel.Destination].Scope)}'")
        .FirstOrDefault("too much would stay in software");

    private string NameOf(int scope) => scope == 0 ? design.Scopes[0].Name : design.PathOf(scope);

    /// <param name="Model">The blocks at one degree of refinement.</param>
    /// <param name="Places">The best mapping, unless none was worth looking for.</param>
    /// <param name="Used">What that takes of each device.</param>
    /// <param name="Plan">Only if it fits.</param>
    private sealed record Attempt(MappingModel Model, int[]? Places, ImmutableArray<Footprint> Used, PlatformPlan? Plan);
}
