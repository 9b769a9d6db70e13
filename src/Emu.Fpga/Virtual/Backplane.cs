using Emu.Fpga.Boards;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Fpga.Virtual;

/// <summary>
/// Joins the netlists of configured FPGAs, on one clock, by the wires that have the same name at both. Its ports are each board's
/// two serial pins, and then the counts of a logic analyser on one wire: the cycles in which that was high, and those from the first
/// such to the last.
/// </summary>
internal static class Backplane
{
    private const int CountWidth = 64;

    /// <param name="boards">Each with its netlist from <see cref="Fabric"/>.</param>
    /// <param name="latencyOf">The cycles that a wire takes, from register to register.</param>
    /// <param name="watched">The wire to count on, if any.</param>
    public static Netlist Join(IReadOnlyList<(Board Board, Netlist Fabric)> boards, Func<string, int> latencyOf, string? watched)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var copies = boards.Select((board, number) => new Embedding(builder, board.Fabric, $"board{number}")).ToList();
        var wires = new Dictionary<string, NetId>();
        foreach (var (copy, (_, fabric)) in copies.Zip(boards))
        {
            foreach (var (port, output) in fabric.Outputs.Index().Skip(1))
            {
                wires[output.Name] = Enumerable.Range(1, latencyOf(output.Name) - 1).Aggregate(copy.Output(port), (level, _) => Delayed(level));
            }
        }

        foreach (var (copy, (_, fabric)) in copies.Zip(boards))
        {
            copy.Connect([builder.AddInput("rx", 1), .. fabric.Inputs.Skip(1).Select(input => wires[input.Name])], logic.Bit(true));
            builder.AddOutput("tx", copy.Output(0));
        }

        var isHigh = watched is null ? logic.Bit(false) : wires[watched];
        var (pulses, elapsed, span) = (Counter("pulses"), Counter("elapsed"), Counter("span"));
        builder.SetNext(pulses, logic.Add(pulses, logic.Resize(isHigh, CountWidth)));
        builder.SetNext(elapsed, logic.Add(elapsed, logic.Resize(logic.Or(isHigh, logic.Any(pulses)), CountWidth)));
        builder.SetNext(span, logic.Mux(isHigh, elapsed, span));
        builder.AddOutput("pulses", pulses);
        builder.AddOutput("span", span);
        return builder.Build();

        NetId Counter(string name) => builder.AddRegister(name, CountWidth);

        NetId Delayed(NetId level)
        {
            var later = builder.AddRegister("wire", 1);
            builder.SetNext(later, level);
            return later;
        }
    }
}
