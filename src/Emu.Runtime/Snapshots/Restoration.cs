using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Snapshots;

/// <summary>Decides whether a design can go on from a snapshot, and names the first thing that differs if it cannot.</summary>
internal static class Restoration
{
    /// <param name="snapshot">What the user gave.</param>
    /// <param name="fingerprint">That of the whole design.</param>
    /// <param name="design">What will run: the design, perhaps without the state that nothing can show.</param>
    /// <param name="options">Their reporter is warned if the snapshot replaces another initial state than it came from.</param>
    /// <exception cref="RefusalException">It is of another design, or lies beyond the limit.</exception>
    public static RestartPoint Admit(Snapshot snapshot, Fingerprint fingerprint, Netlist design, RunOptions options)
    {
        string? difference = FirstDifference(snapshot, fingerprint, design);
        if (difference is not null)
        {
            throw new RefusalException(SnapshotDiagnostics.OfAnotherDesign(snapshot.Name, difference));
        }

        if (options.Cycles < snapshot.Cycle)
        {
            throw new RefusalException(SnapshotDiagnostics.PastTheLimit(snapshot.Name, snapshot.Cycle, options.Cycles.Value));
        }

        if (snapshot.Design.Start != fingerprint.Start)
        {
            options.Reporter.Report(SnapshotDiagnostics.OtherStart(snapshot.Name));
        }

        return new RestartPoint(design.Timebase.StepsIn(snapshot.Cycle), snapshot.State);
    }

    private static string? FirstDifference(Snapshot snapshot, Fingerprint wanted, Netlist design)
    {
        var (_, saved, state) = snapshot;
        if (saved.Top != wanted.Top)
        {
            return $"its top is '{saved.Top}', not '{wanted.Top}'";
        }

        if (saved.Clocks != wanted.Clocks)
        {
            return $"its clocks are '{saved.Clocks}', not '{wanted.Clocks}'";
        }

        var names = new StateNames(design);
        var registers = Mismatches(
            "register",
            state.Registers.Select(register => (register.Name, BitsOf(register.Width))),
            design.Registers.Where(SavedState.Includes).Select(register => (names.Of(register), BitsOf(register.Width))));
        var memories = Mismatches(
            "memory",
            state.Memories.Select(memory => (memory.Name, RowsOf(memory.Depth, memory.Width))),
            design.Memories.Select(memory => (names.Of(memory), RowsOf(memory.Depth, memory.Width))));
        var instances = saved.Logic.Keys.Except(wanted.Logic.Keys).Select(path => $"it has state or prints in '{Shown(path)}', and the design has none");
        var logic = wanted.Logic.Except(saved.Logic).Select(instance => $"the logic that feeds '{Shown(instance.Key)}' differs");
        return registers.Concat(memories).Concat(instances).Concat(logic).FirstOrDefault();

        string Shown(string instance) => instance.Length == 0 ? wanted.Top : instance;
    }

    private static string BitsOf(int width) => width == 1 ? "1 bit" : $"{width} bits";

    private static string RowsOf(long depth, int width) => $"{depth} rows of {BitsOf(width)}";

    private static IEnumerable<string> Mismatches(
        string kind, IEnumerable<(StateName Name, string Size)> saved, IEnumerable<(StateName Name, string Size)> wanted)
    {
        var sizes = new Dictionary<StateName, string>();
        foreach (var (name, size) in saved)
        {
            if (!sizes.TryAdd(name, size))
            {
                yield return $"it has the {kind} '{name}' twice";
            }
        }

        foreach (var (name, size) in wanted)
        {
            if (!sizes.TryGetValue(name, out string? savedSize))
            {
                yield return $"it has no {kind} '{name}'";
            }
            else if (savedSize != size)
            {
                yield return $"its {kind} '{name}' has {savedSize}, not {size}";
            }
        }
    }
}
