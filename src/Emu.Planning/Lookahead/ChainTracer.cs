using Emu.Netlists;
using Emu.Planning.Cutting;

namespace Emu.Planning.Lookahead;

/// <summary>
/// Follows a token back through registers, a level at a time, for as long as only selection stands between them.
/// It works on bits, so one wide shift register is as good as many narrow registers.
/// </summary>
/// <param name="netlist">With its arrays as registers.</param>
/// <param name="isKnown">Whether a net is a constant or part of an input-free machine.</param>
internal sealed class ChainTracer(Netlist netlist, Func<NetId, bool> isKnown)
{
    public const int MostLookahead = 1024;

    /// <summary>Enough for an asynchronous reset, a synchronous one and an enable, each with a gate before it.</summary>
    public const int MostGates = 6;

    /// <summary>Bits at several distances from the token are computed once for each. This bounds the average.</summary>
    private const int MostRepeats = 4;

    private readonly Drivers drivers = new(netlist);

    /// <summary>Whether each bit of a cell's result only chooses among, or masks, the same bit of its data.</summary>
    public static bool IsSelection(Cell cell) => cell.Kind is CellKind.Mux or CellKind.Not or CellKind.And or CellKind.Or or CellKind.Xor;

    /// <param name="token">Its bits, least significant first.</param>
    /// <param name="isForeign">Whether a net comes from another partition.</param>
    /// <returns>Null if not even the next token is known.</returns>
    public Chain? Trace(IEnumerable<BitRange> token, Func<NetId, bool> isForeign)
    {
        if (Join(token.Select(bits => TermOf(bits, null, MostGates, isForeign))) is not Term first)
        {
            return null;
        }

        var levels = new List<ImmutableArray<Stage>>();
        var seen = new HashSet<BitRange>();
        int stages = 0;
        for (var level = UpstreamOf([first]); level.Count > 0 && levels.Count < MostLookahead;)
        {
            seen.UnionWith(level);
            stages += level.Count;
            if (stages > MostRepeats * seen.Count || StagesOf(level, isForeign) is not { } found)
            {
                break;
            }

            levels.Add([.. found]);
            level = UpstreamOf(found.Select(stage => stage.Next));
        }

        return levels.Count > 0 ? new Chain(first, [.. levels]) : null;
    }

    private static List<BitRange> UpstreamOf(IEnumerable<Term> terms) =>
        [.. terms.SelectMany(term => term.Leaves).OfType<Term.Upstream>().Select(term => term.Bits).Distinct()];

    private static Term? Join(IEnumerable<Term?> parts) => AllOrNothing(parts) switch
    {
        null => null,
        [var only] => only,
        var all => new Term.Gate(CellKind.Concat, all.Sum(part => part.Width), [.. all]),
    };

    private static List<T>? AllOrNothing<T>(IEnumerable<T?> items)
        where T : class
    {
        var all = new List<T>();
        foreach (var item in items)
        {
            if (item is null)
            {
                return null;
            }

            all.Add(item);
        }

        return all;
    }

    private List<Stage>? StagesOf(List<BitRange> level, Func<NetId, bool> isForeign) => AllOrNothing(level.Select(bits =>
        TermOf(bits with { Net = netlist.Registers[netlist[bits.Net].Index].Next }, bits, MostGates, isForeign) is Term next ? new Stage(bits, next) : null));

    private Term? TermOf(BitRange bits, BitRange? stage, int gates, Func<NetId, bool> isForeign) => Join(drivers.Of(bits).Select(strand =>
    {
        var term = TermOfDriver(strand.Bits, stage, gates, isForeign);
        return term is null || term.Width == strand.Length ? term : new Term.Gate(CellKind.SignExtend, strand.Length, [term]);
    }));

    private Term? TermOfDriver(BitRange bits, BitRange? stage, int gates, Func<NetId, bool> isForeign)
    {
        var cell = netlist[bits.Net];
        if (isKnown(bits.Net))
        {
            return new Term.Known(bits);
        }

        if (isForeign(bits.Net))
        {
            return null;
        }

        if (cell.Kind == CellKind.Register)
        {
            bool isHeld = stage is { } own && netlist[own.Net].Index == cell.Index && own with { Net = bits.Net } == bits;
            return isHeld ? new Term.Held(bits.Width) : new Term.Upstream(bits);
        }

        if (gates == 0 || !IsSelection(cell))
        {
            return null;
        }

        var operands = cell.Inputs.Select((input, position) =>
            cell.Kind == CellKind.Mux && position == 0 ? new BitRange(input, 0, 1) : bits with { Net = input });
        return AllOrNothing(operands.Select(operand => TermOf(operand, stage, gates - 1, isForeign))) is { } inputs
            ? new Term.Gate(cell.Kind, bits.Width, [.. inputs])
            : null;
    }
}
