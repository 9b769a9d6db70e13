using System.Numerics;
using Emu.Netlists;

namespace Emu.Planning.Quieting;

/// <summary>While one bit of a token has a level, its receiver ignores these others.</summary>
internal readonly record struct Indifference(int Bit, bool Level, BigInteger Ignored);

/// <summary>
/// Proves which bits of an input cannot matter in a step: it gives one bit a level, folds what follows from that, and sees what
/// still reaches a register, a memory, an effect or an output.
/// </summary>
internal sealed class IgnoredBits
{
    /// <summary>Each bit that is tried costs two passes over the netlist.</summary>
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

    /// <summary>It tries the bits that the receiver reads singly, as it does a valid bit or a select.</summary>
    public static IEnumerable<Indifference> Find(Netlist netlist, int port)
    {
        var cells = netlist.Cells.Index();
        NetId[] tokens = [.. cells.Where(cell => cell.Item.Kind == CellKind.Input && cell.Item.Index == port).Select(cell => new NetId(cell.Index))];
        if (tokens is not [var token])
        {
            yield break;
        }

        var bits = cells.Where(cell => cell.Item is { Kind: CellKind.Slice, Width: 1 } && cell.Item.Inputs[0] == token)
            .GroupBy(cell => cell.Item.Index, cell => new NetId(cell.Index))
            .Take((int)(MostCellVisits / 2 / netlist.Cells.Length));
        foreach (var bit in bits)
        {
            foreach (bool level in new[] { false, true })
            {
                var read = new IgnoredBits(netlist, token, bit.First(), level).FindRead() | (BigInteger.One << bit.Key);
                if (read != Bits.Ones(netlist[token].Width))
                {
                    yield return new Indifference(bit.Key, level, Bits.Ones(netlist[token].Width) ^ read);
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
