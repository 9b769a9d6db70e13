using Emu.Netlists.Building;

namespace Emu.Netlists.Passes;

/// <summary>The frame of a pass that replaces cells one by one, and leaves ports, state and effects where they are.</summary>
internal static class Rewriting
{
    /// <summary>Makes the replacement of a net, given the replacements of its inputs.</summary>
    public delegate NetId Rule(Logic logic, NetId original, ReadOnlySpan<NetId> inputs);

    /// <summary>Rebuilds the cells that anything uses, in order.</summary>
    public static Netlist Apply(Netlist netlist, Rule rule, bool shareAcrossScopes = false)
    {
        var logic = new Logic(shareAcrossScopes);
        bool[] needed = netlist.ConeOf(AllRoots(netlist));
        var replacements = new NetId[needed.Length];
        var inputs = new NetId[netlist.Cells.Select(cell => cell.Inputs.Length).DefaultIfEmpty().Max()];
        for (int index = 0; index < needed.Length; index++)
        {
            if (!needed[index])
            {
                continue;
            }

            var cell = netlist.Cells[index];
            for (int position = 0; position < cell.Inputs.Length; position++)
            {
                inputs[position] = replacements[cell.Inputs[position].Index];
            }

            logic.Origin = cell.Origin;
            replacements[index] = rule(logic, new NetId(index), inputs.AsSpan(0, cell.Inputs.Length));
        }

        return WithCells(netlist, logic.ToImmutable(), net => replacements[net.Index]);
    }

    public static IEnumerable<NetId> AllRoots(Netlist netlist) =>
        netlist.StepRoots().Concat(netlist.Outputs.Concat(netlist.Signals).Select(named => named.Net));

    /// <summary>The same ports, state and effects, on other cells.</summary>
    public static Netlist WithCells(Netlist netlist, ImmutableArray<Cell> cells, Func<NetId, NetId> map) => netlist with
    {
        Cells = cells,
        Outputs = [.. netlist.Outputs.Select(output => output with { Net = map(output.Net) })],
        Signals = [.. netlist.Signals.Select(signal => signal with { Net = map(signal.Net) })],
        Registers = [.. netlist.Registers.Select(register => register with { Next = map(register.Next) })],
        Writes = [.. netlist.Writes.Select(write => write with
        {
            Enable = map(write.Enable),
            Address = map(write.Address),
            Data = map(write.Data),
            Mask = map(write.Mask),
        })],
        Effects = [.. netlist.Effects.Select(effect => effect with
        {
            Enable = map(effect.Enable),
            Arguments = [.. effect.Arguments.Select(map)],
        })],
    };
}
