using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>
/// The test bench that the command line describes, as logic: the clocks, the resets and the time. Where all clocks have one
/// period, their levels are constants, and a step is a whole cycle. Otherwise a step is one instant at which some change.
/// </summary>
internal sealed class ClockGenerator
{
    private const int TimeWidth = 64;

    private readonly Circuit circuit;
    private readonly Logic logic;
    private readonly NetId[] clocks;

    public ClockGenerator(Circuit circuit, Timebase timebase, ImmutableArray<ResetSpec> resets)
    {
        this.circuit = circuit;
        logic = circuit.Logic;
        logic.Origin = default;
        circuit.Builder.Timebase = timebase;
        clocks = timebase.Clocks.IsEmpty ? [circuit.Placeholder(1)] : [.. timebase.Clocks.Select(clock => Take(clock.Name))];
        foreach (var reset in resets)
        {
            AddReset(reset);
        }

        if (timebase.StepsPerCycle == 1)
        {
            RunTogether(timebase.Period);
        }
        else
        {
            RunApart(timebase);
        }
    }

    /// <summary>The values of the placeholders at the start of a step.</summary>
    public Dictionary<NetId, NetId> Start { get; } = [];

    /// <summary>What changes at each instant of a step.</summary>
    public List<Dictionary<NetId, NetId>> Instants { get; } = [];

    private NetId Take(string name)
    {
        var input = circuit.Inputs.Find(input => input.Origin.Scope == 0 && input.Name == name)!;
        circuit.Inputs.Remove(input);
        return input.Net;
    }

    /// <summary>The level changes as a falling-edge flop's would, and in a form that plainly never changes back.</summary>
    private void AddReset(ResetSpec reset)
    {
        var input = Take(reset.Name);
        Start[input] = circuit.AddRegister(reset.Name, 1, reset.Level == (reset.Cycles > 0) ? 1 : 0);
        int width = Math.Max(16, (int)long.Log2(Math.Max(1, reset.Cycles)) + 1);
        var left = circuit.AddRegister(reset.Name + "$cycles", width, reset.Cycles);
        var active = reset.Level ? input : logic.Not(input);
        var staysActive = logic.And(active, logic.Not(logic.Equal(left, logic.Constant(width, 1))));
        var fallingEdge = Timing.On(new Edge(clocks[0], Level: false));
        circuit.Assignments.Add(new(fallingEdge, new Assignment(input, reset.Level ? staysActive : logic.Not(staysActive))));
        circuit.Assignments.Add(new(fallingEdge, new Assignment(left, logic.Subtract(left, logic.Resize(active, width)))));
    }

    private void RunTogether(long period)
    {
        var time = Register("$time", TimeWidth, circuit.UsesTime);
        Start[circuit.Time] = time;
        Start[circuit.IsTimeRounded] = logic.Bit(false);
        Array.ForEach(clocks, clock => Start[clock] = logic.Bit(false));
        foreach (var (level, delay) in (ReadOnlySpan<(bool, long)>)[(true, (period + 1) / 2), (false, period)])
        {
            Instants.Add(clocks.ToDictionary(clock => clock, _ => logic.Bit(level)));
            Instants[^1][circuit.Time] = logic.Add(time, logic.Constant(TimeWidth, delay));
            Instants[^1][circuit.IsTimeRounded] = logic.Bit(level && period % 2 == 1);
        }

        SetNext(time, Instants[^1][circuit.Time]);
    }

    /// <summary>Each clock counts down the half units to its next edge. This follows <see cref="Timebase.InstantsOf"/>.</summary>
    private void RunApart(Timebase timebase)
    {
        int width = (int)long.Log2(timebase.Clocks.Max(clock => clock.Period)) + 1;
        NetId[] levels = [.. timebase.Clocks.Select(clock => circuit.AddRegister(clock.Name, 1))];
        NetId[] waits = [.. timebase.Clocks.Select(clock => circuit.AddRegister(clock.Name + "$wait", width, clock.Period))];
        var shortest = waits.Aggregate((a, b) => logic.Mux(logic.Less(a, b), a, b));

        int stepWidth = int.Log2(timebase.StepsPerCycle) + 1;
        var step = circuit.AddRegister("$step", stepWidth);
        var isLast = logic.Equal(step, logic.Constant(stepWidth, timebase.StepsPerCycle - 1));
        SetNext(step, logic.Mux(isLast, logic.Zero(stepWidth), logic.Add(step, logic.Constant(stepWidth, 1))));

        var endsCycle = logic.And(levels[0], logic.Equal(waits[0], shortest));
        var elapsed = logic.Mux(logic.And(endsCycle, logic.Not(isLast)), logic.Zero(width), shortest);
        var instant = new Dictionary<NetId, NetId>();
        for (int index = 0; index < clocks.Length; index++)
        {
            var toggles = logic.Equal(waits[index], elapsed);
            Start[clocks[index]] = levels[index];
            instant[clocks[index]] = logic.Xor(levels[index], toggles);
            SetNext(levels[index], instant[clocks[index]]);
            SetNext(waits[index], logic.Mux(toggles, logic.Constant(width, timebase.Clocks[index].Period), logic.Subtract(waits[index], elapsed)));
        }

        var halves = Register("$time", TimeWidth, circuit.UsesTime);
        var later = logic.Add(halves, logic.Resize(elapsed, TimeWidth));
        SetNext(halves, later);
        Start[circuit.Time] = Rounded(halves);
        Start[circuit.IsTimeRounded] = logic.Slice(halves, 0, 1);
        instant[circuit.Time] = Rounded(later);
        instant[circuit.IsTimeRounded] = logic.Slice(later, 0, 1);
        Instants.Add(instant);
    }

    private NetId Rounded(NetId halves) => logic.Resize(logic.Slice(logic.Add(halves, logic.Constant(TimeWidth, 1)), 1, TimeWidth - 1), TimeWidth);

    private NetId Register(string name, int width, bool needed) => needed ? circuit.AddRegister(name, width) : logic.Zero(width);

    private void SetNext(NetId register, NetId next)
    {
        if (logic[register].Kind == CellKind.Register)
        {
            circuit.Builder.SetNext(register, next);
        }
    }
}
