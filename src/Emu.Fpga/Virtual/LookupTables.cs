using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Fpga.Virtual;

/// <summary>Turns the truth tables of four inputs into few gates, by splitting on the inputs in the cheapest order.</summary>
internal sealed class LookupTables(Logic logic)
{
    private const int Inputs = 4;
    private const int Ones = 0xffff;

    /// <summary>The table of each input alone.</summary>
    private static readonly int[] Columns = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

    private readonly Dictionary<int, (int Input, int Cost)> splits = [];

    /// <param name="table">Bit n is the result when the inputs spell n.</param>
    /// <param name="input">Asked only for inputs that the result depends on.</param>
    public NetId Make(int table, Func<int, NetId> input)
    {
        var nets = new NetId[Inputs];
        for (int index = 0; index < Inputs; index++)
        {
            var (one, zero) = Halves(table, index);
            if (one != zero)
            {
                nets[index] = input(index);
                table = logic.ValueOf(nets[index]) is { } constant ? (constant.IsZero ? zero : one) : table;
            }
        }

        return Gates(table, nets);
    }

    /// <summary>The tables when an input is 1, and when it is 0.</summary>
    private static (int One, int Zero) Halves(int table, int input)
    {
        int one = table & Columns[input];
        int zero = table & ~Columns[input];
        return (one | (one >> (1 << input)), zero | (zero << (1 << input)));
    }

    private NetId Gates(int table, NetId[] nets)
    {
        if (table is 0 or Ones)
        {
            return logic.Bit(table == Ones);
        }

        int input = Split(table).Input;
        var select = nets[input];
        return Halves(table, input) switch
        {
            (var one, 0) => logic.And(select, Gates(one, nets)),
            (Ones, var zero) => logic.Or(select, Gates(zero, nets)),
            (0, var zero) => logic.And(logic.Not(select), Gates(zero, nets)),
            (var one, Ones) => logic.Or(logic.Not(select), Gates(one, nets)),
            var (one, zero) when (one ^ zero) == Ones => logic.Xor(select, Gates(zero, nets)),
            var (one, zero) => logic.Mux(select, Gates(one, nets), Gates(zero, nets)),
        };
    }

    private (int Input, int Cost) Split(int table)
    {
        if (!splits.TryGetValue(table, out var best))
        {
            best = splits[table] = Enumerable.Range(0, Inputs)
                .Where(input => Halves(table, input) is var (one, zero) && one != zero)
                .Select(input => (Input: input, Cost: CostOf(Halves(table, input))))
                .MinBy(split => split.Cost);
        }

        return best;
    }

    /// <summary>A constant counts -1, since it also takes away the gate that would join it.</summary>
    private int CostOf(int table) => table is 0 or Ones ? -1 : Split(table).Cost;

    /// <summary>In machine operations.</summary>
    private int CostOf((int One, int Zero) halves) => halves switch
    {
        (var one, 0) => 1 + CostOf(one),
        (Ones, var zero) => 1 + CostOf(zero),
        (0, var zero) => 2 + CostOf(zero),
        (var one, Ones) => 2 + CostOf(one),
        var (one, zero) when (one ^ zero) == Ones => 1 + CostOf(zero),
        var (one, zero) => 3 + CostOf(one) + CostOf(zero),
    };
}
