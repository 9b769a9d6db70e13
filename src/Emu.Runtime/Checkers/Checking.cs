using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Stimulus;

namespace Emu.Runtime.Checkers;

/// <summary>Builds checkers into a netlist as logic, so that they act the same at any cut, on any engine, and across snapshots.</summary>
internal static class Checking
{
    /// <exception cref="RefusalException">A signal is missing or of the wrong width.</exception>
    public static Netlist Add(Netlist design, ImmutableArray<CheckerSpec> checkers)
    {
        if (checkers.IsEmpty)
        {
            return design;
        }

        var builder = NetlistBuilder.Extending(design);
        string[] scopes = [.. design.Scopes.Select((_, scope) => design.PathOf(scope) is [_, ..] path ? path + "." : "")];
        var signals = new OrderedDictionary<string, NamedNet>();
        foreach (var signal in design.Outputs.Concat(design.Signals).Where(signal => HighPhase.SignalOf(signal.Name) is null))
        {
            signals.TryAdd(scopes[signal.Origin.Scope] + signal.Name, signal);
        }

        int count = 0;
        foreach (var spec in checkers)
        {
            string valid = (spec as HandshakeSpec)?.Valid.TrimStart('!') ?? RetirementChecker.Valid;
            string wanted = spec.Scope.Length > 0 ? $"{spec.Scope}.{valid}" : valid;
            var pattern = Names.Pattern(design, wanted);
            var found = signals.Where(signal => signal.Key.EndsWith(valid, StringComparison.Ordinal) && pattern.IsMatch(signal.Key)).ToList();
            if (found.Count == 0)
            {
                throw new RefusalException(CheckerDiagnostics.NoSignal(wanted, signals.Keys, spec.Span));
            }

            foreach (var (path, signal) in found)
            {
                builder.Logic.Origin = signal.Origin;
                var tap = new Tap(builder, signals, spec, path[..^valid.Length], $"$check{count++}.");
                if (spec is HandshakeSpec handshake)
                {
                    HandshakeChecker.Add(tap, handshake);
                }
                else
                {
                    new RetirementChecker(tap, (RetirementSpec)spec).Add();
                }
            }
        }

        return builder.Build();
    }
}
