using Emu.Netlists;

namespace Emu.Fpga.Verilog;

/// <summary>
/// The token that holds all events of one step: a bit for each effect that says whether it fired, and then the arguments
/// of each. Constant arguments are left out, since the host knows them.
/// </summary>
internal sealed class EventBits
{
    public EventBits(Netlist netlist)
    {
        Arguments =
        [
            .. netlist.Effects.Select(effect => Enumerable.Range(0, effect.Arguments.Length)
                .Where(argument => netlist[effect.Arguments[argument]].Kind != CellKind.Constant)
                .ToImmutableArray()),
        ];
        Widths =
            [.. netlist.Effects.Zip(Arguments, (effect, sent) => sent.Sum(argument => netlist[effect.Arguments[argument]].Width))];
        int end = Widths.Length;
        var offsets = new List<int>();
        foreach (int width in Widths)
        {
            offsets.Add(end);
            end += width;
        }

        Offsets = [.. offsets];
        Width = Math.Max(1, end);
    }

    /// <summary>For each effect, which of its arguments are in the token.</summary>
    public ImmutableArray<ImmutableArray<int>> Arguments { get; }

    /// <summary>For each effect, where those start.</summary>
    public ImmutableArray<int> Offsets { get; }

    /// <summary>For each effect, how many bits they take.</summary>
    public ImmutableArray<int> Widths { get; }

    public int Width { get; }
}
