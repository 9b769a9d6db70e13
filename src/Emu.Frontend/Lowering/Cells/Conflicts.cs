using Emu.Frontend.Import;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>
/// Refuses a signal with two drivers if anything reads it. One that nothing reads, such as the <c>integer i</c>
/// that several blocks use for their loops, only loses its name.
/// </summary>
internal static class Conflicts
{
    public static void Check(FlatDesign design, Circuit circuit, NetTable nets)
    {
        if (design.Conflicts.Count == 0)
        {
            return;
        }

        var read = circuit.ConeOf(
        [
            .. circuit.Waiters.SelectMany(waiter => waiter.Edges).Select(edge => edge.Net),
            .. circuit.Assignments.Select(timed => timed.Action.Value),
            .. circuit.Writes.SelectMany(timed => timed.Action.Nets),
            .. circuit.Effects.SelectMany(timed => timed.Action.Nets),
            .. circuit.Keepers.Select(keeper => keeper.Settled),
            .. circuit.Builder.Outputs.Select(output => output.Net),
        ]);
        var harmful = design.Conflicts.Keys.Where(node => read.Contains(nets[node])).ToHashSet();
        if (harmful.Count > 0)
        {
            var names = design.NamesOf(harmful);
            var faults = harmful.Select(node => LoweringDiagnostics.TwoDrivers(
                [.. names[node]],
                design.Conflicts[node].Select(origin => new Place(origin.Span, $"drives it in '{design.PathOf(origin.Scope)}'"))));
            throw new RefusalException(faults.DistinctBy(fault => fault.Message).Take(10));
        }

        bool[] meaningless = new bool[circuit.Logic.Count];
        foreach (int node in design.Conflicts.Keys)
        {
            meaningless[nets[node].Index] = true;
        }

        for (int index = 0; index < meaningless.Length; index++)
        {
            meaningless[index] |= circuit.Logic[new(index)].Inputs.Any(input => meaningless[input.Index]);
        }

        circuit.Builder.Signals.RemoveAll(signal => meaningless[signal.Net.Index]);
    }
}
