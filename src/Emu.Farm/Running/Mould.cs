using Emu.Netlists;
using Emu.Runtime.Snapshots;

namespace Emu.Farm.Running;

/// <summary>
/// Gives tests that differ only in initial values and texts the form that was worked out for one of them, pruned or cut.
/// </summary>
internal sealed class Mould
{
    private readonly Netlist form;
    private readonly int[] registers;
    private readonly int[] memories;

    /// <param name="model">One test's design.</param>
    /// <param name="form">The same with less state, or other cells. Its effects keep their numbers.</param>
    public Mould(Netlist model, Netlist form)
    {
        this.form = form;
        var (modelNames, formNames) = (new StateNames(model), new StateNames(form));
        var registerNumbers = model.Registers.Index().ToDictionary(entry => modelNames.Of(entry.Item), entry => entry.Index);
        var memoryNumbers = model.Memories.Index().ToDictionary(entry => modelNames.Of(entry.Item), entry => entry.Index);
        registers = [.. form.Registers.Select(register => registerNumbers[formNames.Of(register)])];
        memories = [.. form.Memories.Select(memory => memoryNumbers[formNames.Of(memory)])];
    }

    /// <summary>
    /// Whether two netlists of one elaboration have the same logic. A program's <c>tohost</c>, or other stimulus, can add to
    /// it.
    /// </summary>
    public static bool AreAlike(Netlist a, Netlist b) =>
        Same(a.Cells, b.Cells, (x, y) =>
            (x.Kind, x.Width, x.Index, x.Value) == (y.Kind, y.Width, y.Index, y.Value) && x.Inputs.SequenceEqual(y.Inputs))
        && Same(a.Registers, b.Registers, (x, y) => (x.Name, x.Width, x.Next) == (y.Name, y.Width, y.Next))
        && Same(a.Memories, b.Memories, (x, y) => (x.Name, x.Width, x.Depth) == (y.Name, y.Width, y.Depth))
        && Same(a.Writes, b.Writes, (x, y) => x == y)
        && Same(a.Effects, b.Effects, (x, y) => (x.Kind, x.Enable) == (y.Kind, y.Enable) && x.Arguments.SequenceEqual(y.Arguments));

    public Netlist Cast(Netlist test) => form with
    {
        Registers =
            [.. form.Registers.Select((register, index) => register with { Initial = test.Registers[registers[index]].Initial })],
        Memories = [.. form.Memories.Select((memory, index) => memory with { Contents = test.Memories[memories[index]].Contents })],
        Effects = [.. form.Effects.Select((effect, index) => effect with { Format = test.Effects[index].Format })],
    };

    private static bool Same<T>(ImmutableArray<T> a, ImmutableArray<T> b, Func<T, T, bool> areEqual)
        where T : class
    {
        bool same = a.Length == b.Length;
        for (int index = 0; same && a != b && index < a.Length; index++)
        {
            same = ReferenceEquals(a[index], b[index]) || areEqual(a[index], b[index]);
        }

        return same;
    }
}
