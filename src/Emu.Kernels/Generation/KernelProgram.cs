using Emu.Kernels.Activity;
using Emu.Kernels.Code;
using Emu.Kernels.Lanes;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Kernels.Scheduling;
using Emu.Netlists;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Generation;

/// <summary>The one schedule of a design, from which C and IL are both printed.</summary>
/// <param name="Step">Takes one step.</param>
/// <param name="Settle">Brings the results of instances up to date, after state was written from outside.</param>
/// <param name="Outputs">Each computes one output port from the present state and inputs, and changes nothing else.</param>
/// <param name="Units">The shared code of repeated instances, which <paramref name="Step"/> calls.</param>
/// <param name="Layout">The frame that they run on.</param>
internal sealed record KernelProgram(Routine Step, Routine Settle, ImmutableArray<Routine> Outputs, ImmutableArray<UnitCode> Units, KernelLayout Layout)
{
    public Halves<Routine>? Halves { get; init; }

    /// <summary>Where each instance is.</summary>
    public ImmutableArray<Seat> Seats { get; init; } = [];

    public ImmutableArray<Routine> Entries => [Step, Settle, .. Outputs, .. Halves is null ? [] : new[] { Halves.Begin, Halves.Finish }];

    /// <param name="design">What to generate.</param>
    /// <param name="inputs">The number of the design's input ports.</param>
    /// <param name="outputWords">The number of words in each of the design's output ports.</param>
    /// <param name="profile">Without one, nothing sleeps but instances.</param>
    /// <param name="mostSize">The size of the largest routine that the back end compiles well.</param>
    public static KernelProgram Generate(PreparedDesign design, int inputs, IReadOnlyList<int> outputWords, DesignProfile? profile, int mostSize) =>
        LargeStack.Run(() =>
        {
            var shown = ChangeNotes.ShownRegisters(design);
            ImmutableArray<UnitCode> units = [.. design.Units.Select((unit, index) => profile?.InLanes.GetValueOrDefault(index) is { } plan
                ? LaneUnit(plan, mostSize)
                : SharedUnit(unit, shown[index], profile?.Units[index], mostSize))];
            var root = profile?.Speculation is Speculation speculation
                ? Speculative(speculation, new UnitState(design.Root, design.Instances, units, lines: null), mostSize)
                : Unit("step", design.Root, profile?.Root, new Members(design.Instances, units, Overlap.FarInstances(design, outputWords.Sum())), mostSize);
            var state = root.State;
            var outputs = WriteOutputs(design.Root, outputWords, profile?.Root ?? Profile.Guess(design.Root), state, mostSize);
            List<Statement> settles =
                [.. design.Instances.Zip(state.Seats, (instance, seat) => new Call(units[instance.Unit].Settle!, seat.Offset)).Distinct()];
            var settle = Outlining.Apply("settle", settles, state.Frame, mostSize, isCold: true);
            var (step, halves) = root.Deferred.Count == 0
                ? (root.Step, null)
                : Overlap.Join(root.Step, root.Deferred, inputs, outputs.Count, state.Frame, mostSize);
            return new KernelProgram(step, settle, [.. outputs.Select(output => output.Code)], units, LayOut(design, root, units, outputs))
            {
                Halves = halves,
                Seats = state.Seats,
            };
        });

    /// <summary>A unit is named for its shape, so that its code stays the same while the rest of the design is edited.</summary>
    private static UnitCode SharedUnit(Netlist netlist, IEnumerable<int> shown, Profile? profile, int mostSize)
    {
        var code = Unit($"unit_{PreparedDesign.ShapeOf(netlist)[..16]}", netlist, profile, members: null, mostSize);
        var state = code.State;
        var results = state.Registers[^netlist.Outputs.Length..];
        var settle = Compute($"{code.Step.Name}_settle", netlist, netlist.Outputs, results, profile ?? Profile.Guess(netlist), state, mostSize);
        var noted = profile is null ? [] : ChangeNotes.Choose(netlist, shown, profile);
        return Settled(code with { Noted = noted }, settle, ChangeNotes.Around([new Call(code.Step), new Call(settle)], state, noted), mostSize);
    }

    private static UnitCode LaneUnit(LanePlan plan, int mostSize)
    {
        var state = new UnitState(plan.Design.Unit, plan.Design.Lanes);
        string name = $"lanes_{PreparedDesign.ShapeOf(plan.Design.Unit)[..16]}";
        var settling = plan.Design.Settling();
        var code = new UnitCode(state, LanePrinter.Print(name, plan.Design, plan.ProfileOf(plan.Design), state), []);
        var settle = LanePrinter.Print($"{name}_settle", settling, plan.ProfileOf(settling), state, notesChanges: true);
        var results = Enumerable.Range(0, state.Registers.Length).TakeLast(plan.Design.Unit.Outputs.Length);
        return Settled(code with { Noted = [.. results] }, settle, [new Call(code.Step), new Call(settle)], mostSize);
    }

    private static UnitCode Settled(UnitCode code, Routine settle, List<Statement> stepAndSettle, int mostSize)
    {
        var step = new Routine($"{code.Step.Name}_and_settle", [.. stepAndSettle]);
        return code with { Step = IdleProbe.Around(step, code.State, mostSize), Settle = settle };
    }

    /// <summary>Only the root has members. A shared unit sleeps as a whole, so even its idle delay lines go into rings.</summary>
    private static UnitCode Unit(string name, Netlist netlist, Profile? profile, Members? members, int mostSize)
    {
        var (instances, units, deferred) = members ?? new Members([], [], []);
        var resets = new ResetHoisting(netlist, profile);
        var lines = new DelayLines(resets.Rest, members is null ? null : profile);
        var state = members is null ? new UnitState(netlist, lanes: 1, lines) : new UnitState(netlist, instances, units, lines);
        var graph = new StepGraph(lines.Rest, instances);
        var blocks = profile is null ? [Block.Whole(graph)] : Clustering.Apply(graph, profile, state.IsShared);
        profile ??= Profile.Guess(netlist);
        var step = new StepCode(graph, profile, blocks, state);
        List<Statement> rest = [.. state.Rings?.Turn(state.IsShared) ?? [], .. step.Write(instances, units, deferred)];
        var watched = state.IsShared ? state.Rings : null;
        var flagWords = watched is null ? step.FlagWords : step.FlagWords.Add(watched.Unrest);
        var body = resets.Around(rest, profile, state, flagWords);
        body.AddRange(watched is null ? [] : [watched.Stir(state.Stirred!)]);
        return new UnitCode(state, Outlining.Apply(name, body, state.Frame, mostSize), flagWords) { Deferred = step.Deferred };
    }

    private static UnitCode Speculative(Speculation speculation, UnitState state, int mostSize)
    {
        var graph = new StepGraph(speculation.Netlist, [], speculation.Holds);
        var step = new StepCode(graph, speculation.Profile, Clustering.Apply(graph, speculation.Profile, state.IsShared), state);
        return new UnitCode(state, Outlining.Apply("step", step.Write([], [], []), state.Frame, mostSize), step.FlagWords);
    }

    private static List<(Routine Code, Location Place)> WriteOutputs(
        Netlist root, IReadOnlyList<int> outputWords, Profile profile, UnitState state, int mostSize)
    {
        var outputs = new List<(Routine, Location)>();
        int first = 0;
        foreach (int words in outputWords)
        {
            var place = state.Frame.AllocateWords(words);
            var places = Enumerable.Range(0, words).Select(word => place.Moved(8L * word));
            outputs.Add((Compute($"output{outputs.Count}", root, root.Outputs.Slice(first, words), places, profile, state, mostSize), place));
            first += words;
        }

        return outputs;
    }

    private static Routine Compute(
        string name, Netlist netlist, IEnumerable<NamedNet> outputs, IEnumerable<Location> places, Profile profile, UnitState state, int mostSize)
    {
        var access = new StateAccess(netlist, state, new Dictionary<NetId, Location>());
        List<Goal> goals = [.. outputs.Zip(places, (output, place) => new StoreGoal(output.Net, value => [place.Set(value)], IsPlain: true))];
        return Outlining.Apply(name, BlockCode.For(netlist, profile, SampleSet.All, goals, access, state.Frame), state.Frame, mostSize);
    }

    private static KernelLayout LayOut(
        PreparedDesign design, UnitCode root, ImmutableArray<UnitCode> units, List<(Routine Code, Location Place)> outputs)
    {
        var state = root.State;
        var flagWords = root.FlagWords.ToBuilder();
        var constants = ImmutableArray.CreateBuilder<(Location, ulong)>();
        foreach (var (instance, seat) in design.Instances.Zip(state.Seats))
        {
            flagWords.AddRange(units[instance.Unit].FlagWords.Select(word => word.Moved(seat.Offset)));
            constants.AddRange(seat.EffectNumbers.Zip(instance.Effects, (place, effect) => (place, (ulong)effect + 1)));
            foreach (var (port, place) in seat.Inputs.Index())
            {
                if (design.Root[design.Root.Outputs[instance.FirstInput + port].Net] is { Kind: CellKind.Constant } constant)
                {
                    constants.Add((place, (ulong)constant.Value));
                }
            }
        }

        return new KernelLayout(
            state.Frame.BytesBelow, state.Frame.BytesAbove, state.Registers, state.Memories, state.Inputs,
            [.. outputs.Select(output => output.Place)], flagWords.ToImmutable(), constants.ToImmutable());
    }

    /// <summary>The root's instances, the code of their units, and the numbers of those that <see cref="Overlap"/> steps.</summary>
    private sealed record Members(ImmutableArray<Instance> Instances, IReadOnlyList<UnitCode> Units, HashSet<int> Deferred);
}
