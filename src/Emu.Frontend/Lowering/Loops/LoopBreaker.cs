using Emu.Frontend.Import;
using Emu.Frontend.Lowering.Cells;
using Emu.Frontend.Lowering.Clocks;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Lowering.Loops;

/// <summary>
/// Makes a combinational loop acyclic. A false loop is split by bit. A true one is unrolled: it starts from what it last
/// settled to, as it would in a simulator, and the run is refused in any step in which it has not settled by the last copy.
/// </summary>
internal sealed class LoopBreaker(FlatDesign design, Circuit circuit, NetTable nets, IReporter reporter)
{
    /// <summary>Two ranks of latches in a ring need this many passes, of which the clock's level folds all but one away.</summary>
    private const int PlainPasses = 3;
    private const int MostUnrolledCells = 100_000;
    private const int MostPlacesShown = 12;

    private readonly Logic logic = circuit.Logic;

    /// <summary>Gives the members their final nets, and returns the way from any net of the loop to its final net.</summary>
    public Func<NetId, NetId> Break(int[] members, int firstCell)
    {
        var early = nets.Feedback.Keys.ToList();
        var feedback = new OrderedDictionary<NetId, NetId>(nets.Feedback.Select(pair => KeyValuePair.Create(pair.Value, nets[pair.Key])));
        nets.Feedback.Clear();
        var loop = new Loop(logic, firstCell, feedback, members.Select(member => nets[member]));
        var splitter = new BitSplitter(logic, loop);
        Func<NetId, NetId> resolve = splitter.ValueOf;
        if (!feedback.Keys.All(splitter.IsKnown))
        {
            int[] looping = Array.FindAll(members, member => !splitter.IsKnown(nets[member]));
            resolve = Unroll(loop, splitter, looping, design.Nodes[early.First(looping.Contains)].Origin.Span);
        }

        foreach (int member in members)
        {
            nets[member] = resolve(nets[member]);
        }

        return resolve;
    }

    private Func<NetId, NetId> Unroll(Loop loop, BitSplitter splitter, int[] looping, SourceSpan span)
    {
        // Latches may ring a whole processor, and cuts must still be able to divide that.
        int[] scopes = [.. looping.Select(member => design.Nodes[member].Origin.Scope).Distinct()];
        var home = new Origin(scopes.Aggregate(design.CommonScope), span);
        bool gathered = scopes.Length > 1 && !Array.Exists(looping, member => design.Nodes[member].Cell.Role == CellRole.Latch);
        var unrolling = new Unrolling(logic, loop, splitter, home, gathered);

        logic.Origin = home;
        var held = circuit.AddRegister("$loop", unrolling.Width);
        var settled = unrolling.Pass(held);
        if (HoldingLoops.OnlyHolds(logic, loop, splitter))
        {
            circuit.Keepers.Add(new Keeper(held, settled));
            return unrolling.Evaluate(held);
        }

        int passes = Math.Min(unrolling.Width + 1, MostUnrolledCells / Math.Max(1, loop.Cells.Length));
        (settled, var isStable) = Iterate(unrolling, settled, Math.Max(passes, PlainPasses));
        var path = Describe(looping);
        var failure = LoweringDiagnostics.LoopDoesNotSettle(path.Name, path.Places);
        if (!new Prover(logic).CanBe(isStable, level: true))
        {
            throw new RefusalException(failure);
        }

        if (gathered)
        {
            reporter.Report(LoweringDiagnostics.LoopKeptWhole(path.Name, design.PathOf(home.Scope), path.Places));
        }

        circuit.Keepers.Add(new Keeper(held, settled, circuit.Refusal(logic.Not(isStable), failure)));
        return unrolling.Evaluate(settled);
    }

    /// <summary>Each later pass lies in a mux arm, so an engine computes it only if the one before changed something.</summary>
    private (NetId Settled, NetId IsStable) Iterate(Unrolling unrolling, NetId first, int passes)
    {
        var values = new List<NetId> { first, unrolling.Pass(first) };
        while (values.Count <= passes && values[^1] != values[^2])
        {
            values.Add(unrolling.Pass(values[^1]));
        }

        var result = logic.Concat(values[^2], logic.Equal(values[^2], values[^1]));
        for (int pass = values.Count - 3; pass >= PlainPasses - 1; pass--)
        {
            result = logic.Mux(logic.Equal(values[pass], values[pass + 1]), logic.Concat(values[pass], logic.Bit(true)), result);
        }

        return (logic.Slice(result, 0, unrolling.Width), logic.Slice(result, unrolling.Width, 1));
    }

    private (string Name, Place[] Places) Describe(int[] looping)
    {
        var names = design.NamesOf(looping.ToHashSet());
        var places = looping
            .Select(member => new Place(design.Nodes[member].Cell.Span, names[member].Any() ? $"-> {string.Join(", ", names[member].Take(3))}" : ""))
            .Where(place => place.Span.File is not null)
            .GroupBy(place => place.Span)
            .SelectMany(line => line.Any(place => place.Note.Length > 0) ? line.Where(place => place.Note.Length > 0) : line.Take(1));
        string name = looping.SelectMany(member => names[member]).FirstOrDefault() ?? design.PathOf(design.Nodes[looping[0]].Origin.Scope);
        return (name, [.. places.Take(MostPlacesShown)]);
    }
}
