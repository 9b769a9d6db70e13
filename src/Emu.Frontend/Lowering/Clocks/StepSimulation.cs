using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>
/// Folds all clocks onto one by running a step as a Verilog simulator would, but on logic instead of values: change the
/// clocks, let the logic settle, wake the blocks that saw an edge, assign their registers, and repeat while that makes
/// more edges. Constants fold as it goes. A gated clock's edge so becomes an enable, and a plain clock's becomes nothing.
/// </summary>
internal sealed class StepSimulation
{
    /// <summary>How many more rounds an instant may take than the longest chain of its edges explains.</summary>
    private const int SpareRounds = 2;

    private readonly Circuit circuit;
    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly EdgeDetector edges;
    private readonly HashSet<NetId> resets;
    private readonly Lazy<ILookup<NetId, string>> signalNames;
    private HashSet<NetId> checkedFailures = [];
    private NetId? isFirstStep;
    private Moment now;

    /// <summary>Whether <c>$finish</c> ran at an earlier instant of the step, and whether it has by now.</summary>
    private NetId finishedBefore;
    private NetId finished;

    private StepSimulation(Circuit circuit)
    {
        this.circuit = circuit;
        builder = circuit.Builder;
        logic = circuit.Logic;
        edges = new EdgeDetector(circuit);
        resets = circuit.FindResets();
        NamedNet[] signals = [.. builder.Signals];
        signalNames = new(() => signals.ToLookup(signal => signal.Net, signal => signal.Name));
        finished = finishedBefore = logic.Bit(false);
        now = new Moment(circuit, new Dictionary<NetId, NetId>());
    }

    /// <summary>Gives the circuit's builder its inputs, next values, writes and effects.</summary>
    public static void Run(Circuit circuit, ClockGenerator clocks, bool nameHighPhase) => new StepSimulation(circuit).Run(clocks, nameHighPhase);

    private void Run(ClockGenerator clocks, bool nameHighPhase)
    {
        var inputs = new Dictionary<NetId, NetId>();
        foreach (var input in circuit.Inputs)
        {
            logic.Origin = input.Origin;
            inputs[input.Net] = builder.AddInput(input.Name, logic.WidthOf(input.Net));
        }

        BeginStep(new Dictionary<NetId, NetId>([.. clocks.Start, .. inputs]));

        // With the signals go the ports to host models, whose clocks are told by their two phases.
        NamedNet[] signals = [.. builder.Signals, .. builder.Outputs.Where(output => output.Origin.Scope != 0)];
        Observe();
        foreach (var (index, instant) in clocks.Instants.Index())
        {
            if (nameHighPhase && index == 1)
            {
                builder.Signals.AddRange(signals.Select(signal => signal with { Name = HighPhase.NameFor(signal.Name), Net = now[signal.Net] }));
            }

            finishedBefore = finished;
            Change(instant);
            if (index + 1 < clocks.Instants.Count)
            {
                RunTasksUndoneBy(clocks.Instants[index + 1]);
            }
        }

        EndStep(clocks, inputs);
    }

    /// <summary>Most inputs simply have their new values. One that can cause an edge changes from its last, except in the first step.</summary>
    private void BeginStep(Dictionary<NetId, NetId> start)
    {
        var changes = new Dictionary<NetId, NetId>();
        foreach (var input in InputsThatCauseEdges(start))
        {
            var isFirst = IsFirstStep();
            logic.Origin = input.Origin;
            var present = start[input.Net];
            var last = circuit.AddRegister(input.Name + "$last", logic.WidthOf(input.Net));
            builder.SetNext(last, present);
            changes[input.Net] = present;
            start[input.Net] = logic.Mux(isFirst, present, last);
        }

        now = new Moment(circuit, start);
        if (circuit.Effects.Any(timed => timed.Timing.Kind == TaskTiming.Initial)
            || circuit.Writes.Any(timed => timed.Timing.Kind == TaskTiming.Initial)
            || circuit.Assignments.Any(timed => timed.Timing.Kind == TaskTiming.Initial))
        {
            RunUntimed(timing => timing.Kind == TaskTiming.Initial, IsFirstStep());
            circuit.InitialEffects = builder.Effects.Count;
        }

        if (changes.Count > 0)
        {
            Change(changes);
        }

        circuit.Keepers.ForEach(keeper => Check(keeper, now));
        RunUntimed(timing => timing.Kind == TaskTiming.Combinational, logic.Bit(true));
    }

    private NetId IsFirstStep()
    {
        if (isFirstStep is null)
        {
            logic.Origin = default;
            isFirstStep = circuit.AddRegister("$first", 1, 1);
            builder.SetNext(isFirstStep.Value, logic.Bit(false));
        }

        return isFirstStep.Value;
    }

    /// <summary>
    /// Runs the tasks of combinational blocks whose values an instant is about to change. For the others the start of the next
    /// step is soon enough, and costs no copy of their logic. A host model answers only then, so those that read one wait too.
    /// </summary>
    private void RunTasksUndoneBy(Dictionary<NetId, NetId> instant)
    {
        var tasks = circuit.Effects.FindAll(timed => timed.Timing.Kind == TaskTiming.Combinational);
        if (tasks.Count == 0)
        {
            return;
        }

        var later = Foresee(instant);
        var answers = circuit.Inputs.Where(input => input.Origin.Scope != 0).Select(input => input.Net).ToList();
        var undone = tasks
            .Where(task => task.Action.Nets.Any(net => now[net] != later[net]))
            .Where(task => answers.Count == 0 || !circuit.ConeOf(task.Action.Nets).Overlaps(answers))
            .Select(task => task.Timing)
            .ToHashSet<Timing>(ReferenceEqualityComparer.Instance);
        RunUntimed(undone.Contains, logic.Bit(true));
    }

    /// <summary>The moment to which a change would lead. It leaves nothing behind but cells.</summary>
    private Moment Foresee(Dictionary<NetId, NetId> changes)
    {
        var saved = (now, finished, checkedFailures);
        var (effects, writes) = (builder.Effects.Count, builder.Writes.Count);
        checkedFailures = [];
        Change(changes);
        var later = now;
        (now, finished, checkedFailures) = saved;
        builder.Effects.RemoveRange(effects, builder.Effects.Count - effects);
        builder.Writes.RemoveRange(writes, builder.Writes.Count - writes);
        return later;
    }

    private List<NamedNet> InputsThatCauseEdges(Dictionary<NetId, NetId> start)
    {
        if (circuit.Inputs.Count == 0)
        {
            return [];
        }

        var earlier = new Dictionary<NetId, NetId>(start);
        circuit.Inputs.ForEach(input => earlier.Remove(input.Net));
        var cone = circuit.ConeOf(edges.Between(new Moment(circuit, earlier), new Moment(circuit, start)).Values);
        return circuit.Inputs.FindAll(input => cone.Contains(input.Net));
    }

    /// <summary>Outputs and signals show what the next edge will see.</summary>
    private void Observe()
    {
        foreach (var names in (ReadOnlySpan<List<NamedNet>>)[builder.Outputs, builder.Signals])
        {
            for (int index = 0; index < names.Count; index++)
            {
                var value = now[names[index].Net];
                names[index] = value == names[index].Net ? names[index] : names[index] with { Net = value };
            }
        }
    }

    /// <summary>
    /// The logic's last settling is left to the start of the next step, which has to compute it anyway.
    /// So a latch stores what it held just before that.
    /// </summary>
    private void EndStep(ClockGenerator clocks, Dictionary<NetId, NetId> inputs)
    {
        foreach (var (register, _) in circuit.Assignments.Select(timed => timed.Action))
        {
            builder.SetNext(clocks.Start.GetValueOrDefault(register, register), now[register]);
        }

        var last = now.AlsoChanging(inputs);
        foreach (var keeper in circuit.Keepers)
        {
            builder.SetNext(keeper.Held, last[keeper.Held]);
            CheckIfLeft(keeper, last);
        }
    }

    private void MoveTo(Moment next)
    {
        now = next;
        circuit.Keepers.ForEach(keeper => CheckIfLeft(keeper, next));
    }

    private void RunUntimed(Predicate<Timing> runs, NetId condition) =>
        Apply(new Reaction(circuit, resets, now, new Dictionary<Edge, NetId>(), (runs, condition)));

    /// <summary>Makes a change, and then all that it sets off.</summary>
    private void Change(Dictionary<NetId, NetId> changes)
    {
        var before = now;
        MoveTo(now.Then(changes));
        var seen = new HashSet<Edge>();
        Reaction? reaction = null;
        for (int round = 0; before != now && edges.Between(before, now, reaction) is { Count: > 0 } come; round++)
        {
            seen.UnionWith(come.Keys);
            if (round >= seen.Count + SpareRounds)
            {
                RefuseIfAny(come);
                return;
            }

            before = now;
            reaction = new Reaction(circuit, resets, now, come);
            Apply(reaction);
        }
    }

    private void Apply(Reaction reaction)
    {
        var changes = reaction.Assignments();
        var writes = reaction.Writes();
        builder.Writes.AddRange(writes);
        reaction.Effects().ForEach(Emit);
        if (changes.Count > 0 || writes.Count > 0)
        {
            MoveTo(now.Then(changes, writes));
        }
    }

    private void Emit(Effect effect)
    {
        logic.Origin = effect.Origin;
        var enable = logic.And(effect.Enable, logic.Not(finishedBefore));
        if (!logic.IsZero(enable))
        {
            builder.Effects.Add(effect with { Enable = enable });
        }

        if (effect.Kind == EffectKind.Finish)
        {
            logic.Origin = default;
            finished = logic.Or(finished, enable);
        }
    }

    /// <summary>A loop must have settled by the time that something stirs it again.</summary>
    private void CheckIfLeft(Keeper keeper, Moment moment)
    {
        if (keeper.Failure is not null && moment.Previous is Moment left && moment.IsStirred(keeper.Settled))
        {
            Check(keeper, left);
        }
    }

    private void Check(Keeper keeper, Moment moment)
    {
        if (keeper.Failure is Effect failure && checkedFailures.Add(moment[failure.Enable]))
        {
            Emit(failure with { Enable = moment[failure.Enable] });
        }
    }

    private void RefuseIfAny(Dictionary<Edge, NetId> pending)
    {
        var places = pending.Keys
            .Select(edge => new Place(logic[edge.Net].Origin.Span, signalNames.Value[edge.Net].FirstOrDefault("")))
            .Distinct()
            .Take(10)
            .ToList();
        logic.Origin = new Origin(0, places[0].Span);
        Emit(circuit.Refusal(pending.Values.Aggregate(logic.Or), LoweringDiagnostics.EdgesDoNotSettle(places)));
    }
}
