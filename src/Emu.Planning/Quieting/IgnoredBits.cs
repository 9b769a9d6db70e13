using System.Numerics;
using Emu.Netlists;

namespace Emu.Planning.Quieting;

/// <summary>While a net of a receiver has a level, it ignores these bits of a token.</summary>
internal readonly record struct Indifference(NetId Select, bool Level, BigInteger Ignored);

/// <summary>
/// Proves which bits of an input cannot matter in a step: it gives one net a level, folds what follows from that, and sees what
/// still reaches a register, a memory, an effect or an output.
/// </summary>
internal sealed class IgnoredBits
{
    /// <summary>Each net that is tried costs two passes over the netlist.</summary>
    private const long MostCellVisits = 4_000_000;

    private readonly Netlist netlist;
    private readonly NetId token;
    private readonly BigInteger?[] known;

    private IgnoredBits(Netlist netlist, NetId token, NetId bit, bool level)
    {
        this.netlist = netlist;
        this.token = token;
        known = new BigInteger?[netlist.Cells.Length];
        for (int index = 0; index < known.Length; index++)
        {
            known[index] = index == bit.Index ? (level ? 1 : 0) : Fold(netlist.Cells[index]);
        }
    }

    /// <summary>Tries the bits of the token that the receiver reads singly, as it does a valid bit. Each select is a slice of the token.</summary>
    public static IEnumerable<Indifference> UnderTokenBits(Netlist netlist, int port)
    {
        if (TokenOf(netlist, port) is not { } token)
        {
            return [];
        }

        var bits = netlist.Cells.Index()
            .Where(cell => cell.Item is { Kind: CellKind.Slice, Width: 1 } && cell.Item.Inputs[0] == token)
            .DistinctBy(cell => cell.Item.Index);
        return Under(bits.Select(cell => new NetId(cell.Index)), netlist, token, MostCellVisits);
    }

    /// <summary>Tries the selects and enables that gate something computed from the token.</summary>
    /// <param name="netlist">The receiver.</param>
    /// <param name="port">The token's.</param>
    /// <param name="isBarred">Whether a select may not depend on an input port. It must hold for the token's own.</param>
    /// <param name="searches">How many such searches share one budget.</param>
    public static IEnumerable<Indifference> UnderOwnSelects(Netlist netlist, int port, Func<int, bool> isBarred, int searches)
    {
        if (TokenOf(netlist, port) is not { } token)
        {
            return [];
        }

        bool[] carries = Downstream(netlist, input => input == port);
        bool[] barred = Downstream(netlist, isBarred);
        var gates = netlist.Cells.Where((_, index) => carries[index]).SelectMany(cell => cell switch
        {
            { Kind: CellKind.Mux } => [cell.Inputs[0]],
            { Kind: CellKind.And or CellKind.Or, Width: 1 } => cell.Inputs,
            _ => [],
        });
        var enables = netlist.Writes.Select(write => write.Nets).Concat(netlist.Effects.Select(effect => effect.Nets))
            .Where(nets => nets.Any(net => carries[net.Index]))
            .Select(nets => nets.First());
        var selects = gates.Concat(enables).Distinct().Where(net => !barred[net.Index] && netlist[net].Kind != CellKind.Constant);
        return Under(selects, netlist, token, MostCellVisits / searches);
    }

    private static NetId? TokenOf(Netlist netlist, int port)
    {
        int[] cells = [.. netlist.Cells.Index().Where(cell => cell.Item.Kind == CellKind.Input && cell.Item.Index == port).Select(cell => cell.Index)];
        return cells is [int only] ? new NetId(only) : null;
    }

    /// <summary>Marks the cells that depend on some input ports within a step.</summary>
    private static bool[] Downstream(Netlist netlist, Func<int, bool> isSource)
    {
        var marks = new bool[netlist.Cells.Length];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            marks[index] = cell.Kind == CellKind.Input ? isSource(cell.Index) : cell.Inputs.Any(input => marks[input.Index]);
        }

        return marks;
    }

    private static IEnumerable<Indifference> Under(IEnumerable<NetId> selects, Netlist netlist, NetId token, long cellVisits)
    {
        foreach (var select in selects.Take((int)(cellVisits / 2 / netlist.Cells.Length)))
        {
            var own = netlist[select] is { Kind: CellKind.Slice } bit && bit.Inputs[0] == token ? BigInteger.One << bit.Index : 0;
            foreach (bool level in new[] { false, true })
            {
                var ignored = Bits.Ones(netlist[token].Width) & ~(own | new IgnoredBits(netlist, token, select, level).FindRead());
                if (!ignored.IsZero)
                {
                    yield return new Indifference(select, level, ignored);
                }
            }
        }
    }

    private BigInteger? Fold(Cell cell) => cell.Kind switch
    {
        CellKind.Constant => cell.Value,
        CellKind.Input or CellKind.Register or CellKind.MemoryRead => null,
        CellKind.Boundary => Known(cell.Inputs[0]),
        CellKind.Mux => ChosenArm(cell) is { } arm ? Known(arm) : null,
        CellKind.And when cell.Inputs.Any(input => Known(input) == 0) => 0,
        CellKind.Or when cell.Inputs.Any(input => Known(input) == Bits.Ones(cell.Width)) => Bits.Ones(cell.Width),
        _ when cell.Inputs.All(input => Known(input) is not null) => CellSemantics.Evaluate(
            cell.Kind, cell.Width, cell.Index, [.. cell.Inputs.Select(input => Known(input)!.Value)], [.. cell.Inputs.Select(input => netlist[input].Width)]),
        _ => null,
    };

    private BigInteger? Known(NetId net) => known[net.Index];

    private NetId? ChosenArm(Cell mux) => Known(mux.Inputs[0]) is { } select ? mux.Inputs[select.IsZero ? 2 : 1] : null;

    private BigInteger FindRead()
    {
        var isNeeded = new bool[known.Length];
        var roots = netlist.Registers.Select(register => register.Next)
            .Concat(netlist.Outputs.Select(output => output.Net))
            .Concat(netlist.Writes.Where(write => Known(write.Enable) != 0).SelectMany(write => write.Nets))
            .Concat(netlist.Effects.Where(effect => Known(effect.Enable) != 0).SelectMany(effect => effect.Nets));
        foreach (var root in roots)
        {
            isNeeded[root.Index] = true;
        }

        var read = BigInteger.Zero;
        for (int index = known.Length - 1; index > token.Index; index--)
        {
            var cell = netlist.Cells[index];
            if (!isNeeded[index] || known[index] is not null)
            {
                continue;
            }

            if (cell.Kind == CellKind.Slice && cell.Inputs[0] == token)
            {
                read |= Bits.Ones(cell.Width) << cell.Index;
                continue;
            }

            foreach (var input in cell.Kind == CellKind.Mux && ChosenArm(cell) is { } arm ? [arm] : cell.Inputs)
            {
                isNeeded[input.Index] = true;
            }
        }

        return isNeeded[token.Index] ? Bits.Ones(netlist[token].Width) : read;
    }
}
