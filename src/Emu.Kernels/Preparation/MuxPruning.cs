using Emu.Netlists;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Preparation;

/// <summary>
/// Bypasses a mux whose select has been decided on every way to it. Nested <c>if</c>s leave many, since each branch's value is
/// chosen again by all the conditions around it. A cell may then hold another value in the steps in which nothing needs it.
/// </summary>
internal static class MuxPruning
{
    /// <summary>How many decisions to look back, which keeps the time linear on a chain of any length.</summary>
    private const int Reach = 64;

    public static Netlist Apply(Netlist netlist)
    {
        var cells = netlist.Cells.ToArray();
        var known = new Decision?[cells.Length];
        bool[] isShared = SharedCells(netlist);
        foreach (var root in Rewriting.AllRoots(netlist))
        {
            known[root.Index] = Decision.None;
        }

        for (int index = cells.Length - 1; index >= 0; index--)
        {
            if (known[index] is not { } path)
            {
                continue;
            }

            var cell = cells[index];
            if (cell is { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] })
            {
                cells[index] = cell with { Inputs = [Follow(select, path), Follow(one, path.And(select, true)), Follow(zero, path.And(select, false))] };
            }
            else if (!cell.Inputs.IsEmpty)
            {
                cells[index] = cell with { Inputs = ImmutableArray.CreateRange(cell.Inputs, Follow, path) };
            }
        }

        return netlist with { Cells = [.. cells] };

        NetId Follow(NetId net, Decision path)
        {
            while (netlist[net] is { Kind: CellKind.Mux } mux && path.LevelOf(mux.Inputs[0]) is bool level)
            {
                // The readers of a register with an asynchronous reset share one such mux, and ResetHoisting looks for that.
                var arm = mux.Inputs[level ? 1 : 2];
                if (isShared[net.Index] && netlist[arm].Kind == CellKind.Register)
                {
                    break;
                }

                net = arm;
            }

            known[net.Index] = known[net.Index]?.CommonWith(path) ?? path;
            return net;
        }
    }

    private static bool[] SharedCells(Netlist netlist)
    {
        int[] readers = new int[netlist.Cells.Length];
        foreach (var net in netlist.Cells.SelectMany(cell => cell.Inputs).Concat(Rewriting.AllRoots(netlist)))
        {
            readers[net.Index]++;
        }

        return Array.ConvertAll(readers, count => count > 1);
    }

    /// <summary>The level of a select, and those decided before it.</summary>
    private sealed class Decision(Decision? before, NetId select, bool level)
    {
        private readonly Decision? before = before;
        private readonly NetId select = select;
        private readonly bool level = level;
        private readonly int depth = before is null ? 0 : before.depth + 1;

        public static Decision None { get; } = new(null, default, false);

        public Decision And(NetId next, bool nextLevel) => new(this, next, nextLevel);

        public bool? LevelOf(NetId net)
        {
            for (var each = this; each.before is not null && depth - each.depth < Reach; each = each.before)
            {
                if (each.select == net)
                {
                    return each.level;
                }
            }

            return null;
        }

        public Decision CommonWith(Decision other)
        {
            var own = this;
            for (int steps = 0; own != other; steps++)
            {
                if (steps == Reach)
                {
                    return None;
                }

                (own, other) = own.depth > other.depth ? (own.before!, other) : (own, other.before!);
            }

            return own;
        }
    }
}
