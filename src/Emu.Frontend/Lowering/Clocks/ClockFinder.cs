using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>Checks the clocks and resets that the user named, and finds the clock if they named none.</summary>
internal static class ClockFinder
{
    public static ImmutableArray<Clock> Find(Circuit circuit, LoweringOptions options, IReporter reporter)
    {
        var named = new HashSet<string>();
        var given = options.Clocks.Select(clock => (clock.Name, "clock")).Concat(options.Resets.Select(reset => (reset.Name, "reset")));
        foreach (var (name, role) in given)
        {
            if (!Candidates(circuit).Any(input => input.Name == name))
            {
                throw new RefusalException(LoweringDiagnostics.NoSuchInput(role, name, [.. Candidates(circuit).Select(input => input.Name)]));
            }

            if (!named.Add(name))
            {
                throw new RefusalException(LoweringDiagnostics.NamedTwice(name));
            }
        }

        var others = Candidates(circuit).Where(input => !named.Contains(input.Name)).ToList();
        var pins = ClockPins(circuit);
        if (options.Clocks.IsEmpty)
        {
            return Infer(circuit, others, pins) is string clock ? [new Clock(clock, Timebase.DefaultPeriod)] : [];
        }

        foreach (var input in others.Where(input => pins.ContainsKey(input.Net)))
        {
            reporter.Report(LoweringDiagnostics.ClockNotDriven(input.Name, pins[input.Net]));
        }

        long usualPeriod = options.Clocks[0].Period ?? Timebase.DefaultPeriod;
        return [.. options.Clocks.Select(clock => new Clock(clock.Name, clock.Period ?? usualPeriod))];
    }

    private static IEnumerable<NamedNet> Candidates(Circuit circuit) =>
        circuit.Inputs.Where(input => input.Origin.Scope == 0 && circuit.Logic.WidthOf(input.Net) == 1);

    /// <summary>The nets that clock something, and a place where each does.</summary>
    private static Dictionary<NetId, SourceSpan> ClockPins(Circuit circuit)
    {
        var logic = circuit.Logic;
        var resets = circuit.FindResets();
        var pins = new Dictionary<NetId, SourceSpan>();
        foreach (var (edges, _, origin) in circuit.Waiters)
        {
            bool hasPlainClock = edges.Any(edge => !resets.Contains(edge.Net));
            foreach (var edge in edges.Where(edge => !hasPlainClock || !resets.Contains(edge.Net)))
            {
                var net = edge.Net;
                while (logic[net].Kind is CellKind.Boundary or CellKind.Not)
                {
                    net = logic[net].Inputs[0];
                }

                pins.TryAdd(net, origin.Span);
            }
        }

        return pins;
    }

    /// <summary>The clock is the one input that has a part in every clock pin in which any input has.</summary>
    private static string? Infer(Circuit circuit, List<NamedNet> inputs, Dictionary<NetId, SourceSpan> pins)
    {
        if (pins.Count == 0)
        {
            pins = circuit.LatchEnables.Distinct().ToDictionary(enable => enable, enable => circuit.Logic[enable].Origin.Span);
            inputs = inputs.FindAll(input => LooksLikeClock(input.Name));
        }

        var places = new OrderedDictionary<string, SourceSpan>();
        List<string>? common = null;
        var reached = inputs.ToDictionary(input => input.Net, input => ImmutableHashSet.Create(input.Name));
        foreach (var (pin, span) in pins.Where(pin => !InputsOf(pin.Key).IsEmpty))
        {
            common = [.. (common ?? inputs.Select(input => input.Name)).Where(InputsOf(pin).Contains)];
            foreach (string name in InputsOf(pin).Order(StringComparer.Ordinal))
            {
                places.TryAdd(name, span);
            }
        }

        return (common is { Count: > 1 } ? common.FindAll(LooksLikeClock) : common) switch
        {
            null => null,
            [var only] => only,
            _ => throw new RefusalException(LoweringDiagnostics.AmbiguousClock(places)),
        };

        ImmutableHashSet<string> InputsOf(NetId net) => reached.TryGetValue(net, out var known)
            ? known
            : reached[net] = circuit.Logic[net].Inputs.Aggregate(ImmutableHashSet<string>.Empty, (all, input) => all.Union(InputsOf(input)));
    }

    private static bool LooksLikeClock(string name) =>
        name.EndsWith("clk", StringComparison.OrdinalIgnoreCase) || name.ToLowerInvariant() is "clock" or "clk_i" or "clk_in" or "ck";
}
