using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Lanes;

/// <summary>How a register is replaced: by a value, where it is enabled, and then by a constant, where it is reset.</summary>
internal sealed record Update(int Register, NetId Value, Guard? Enable, (Guard When, NetId Value)? Reset)
{
    public IEnumerable<NetId> Nets => new[] { Enable?.Net, Value, Reset?.When.Net }.OfType<NetId>();
}

/// <summary>
/// Gives each register's next value the form <c>reset ? constant : enable ? value : itself</c>, or a part of that. All the ways in which
/// a word holds then cost one mask, which its neighbours share, and its value is needed only under that mask.
/// </summary>
internal static class Updates
{
    private const int MostDepth = 32;

    /// <summary>A reset that is likelier than this, in some lane, is an ordinary mux.</summary>
    private const double MostChanceOfReset = 0.05;

    public static Netlist Apply(Netlist netlist)
    {
        var logic = NetlistBuilder.Extending(netlist).Logic;
        int[] readers = new int[netlist.Cells.Length];
        foreach (var net in netlist.Cells.SelectMany(cell => cell.Inputs).Concat(netlist.StepRoots()))
        {
            readers[net.Index]++;
        }

        logic.Origin = default;
        var registers = netlist.Registers
            .Select((register, index) => register.Width == 1 ? register : register with { Next = Rebuild(register.Next, index) })
            .ToList();
        return Pruning.UnusedCells(netlist with { Cells = logic.ToImmutable(), Registers = [.. registers] });

        NetId Rebuild(NetId next, int register)
        {
            if (ResetOf(netlist, next) is not var (when, constant, otherwise))
            {
                return Enabled(next, register);
            }

            var rest = Enabled(otherwise, register);
            return when.Level ? logic.Mux(when.Net, constant, rest) : logic.Mux(when.Net, rest, constant);
        }

        NetId Enabled(NetId next, int register)
        {
            var (enable, value, itself) = Split(next, register, MostDepth);
            return value is { } fresh && itself is { } held ? logic.Mux(enable, fresh, held) : next;
        }

        (NetId Enable, NetId? Value, NetId? Itself) Split(NetId net, int register, int depth)
        {
            if (IsRegister(netlist, net, register))
            {
                return (logic.Bit(false), null, net);
            }

            if (depth == 0 || readers[net.Index] > 1 || netlist[net] is not { Kind: CellKind.Mux, Inputs: [var select, var whenOne, var whenZero] })
            {
                return (logic.Bit(true), net, null);
            }

            var (one, zero) = (Split(whenOne, register, depth - 1), Split(whenZero, register, depth - 1));
            var value = one.Value is { } first && zero.Value is { } second ? logic.Mux(select, first, second) : one.Value ?? zero.Value;
            return (logic.Mux(select, one.Enable, zero.Enable), value, one.Itself ?? zero.Itself);
        }
    }

    /// <summary>The updates of the registers that do not always hold.</summary>
    public static IEnumerable<Update> Of(Netlist netlist, Func<Guard, double> chanceOf)
    {
        foreach (var (index, register) in netlist.Registers.Index().Where(register => !IsRegister(netlist, register.Item.Next, register.Index)))
        {
            var update = new Update(index, register.Next, null, null);
            if (ResetOf(netlist, update.Value) is var (when, constant, otherwise) && chanceOf(when) <= MostChanceOfReset)
            {
                update = update with { Value = otherwise, Reset = (when, constant) };
            }

            if (netlist[update.Value] is { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } && register.Width > 1)
            {
                update = IsRegister(netlist, zero, index) ? update with { Value = one, Enable = new Guard(select, true) }
                    : IsRegister(netlist, one, index) ? update with { Value = zero, Enable = new Guard(select, false) }
                    : update;
            }

            yield return update;
        }
    }

    private static bool IsRegister(Netlist netlist, NetId net, int register) => netlist[net] is { Kind: CellKind.Register } cell && cell.Index == register;

    private static (Guard When, NetId Constant, NetId Otherwise)? ResetOf(Netlist netlist, NetId next) => netlist[next] switch
    {
        { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } when netlist[one].Kind == CellKind.Constant => (new Guard(select, true), one, zero),
        { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } when netlist[zero].Kind == CellKind.Constant => (new Guard(select, false), zero, one),
        _ => null,
    };
}
