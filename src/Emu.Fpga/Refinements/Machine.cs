using Emu.Netlists;

namespace Emu.Fpga.Refinements;

/// <summary>Which of its refinements Emu may apply by itself.</summary>
[Flags]
internal enum Refining
{
    None = 0,
    Memories = 1,
    Instances = 2,
}

/// <summary>
/// The netlist that an FPGA executes for a partition. It has the partition's ports and effects, and may take several host cycles
/// for a step. After the partition's own, it has the ports of <see cref="Sharing"/> and then those of <see cref="Sequencing"/>.
/// </summary>
/// <param name="Netlist">What to write as Verilog.</param>
/// <param name="Turns">The steps that it takes by itself after each of the partition's.</param>
/// <param name="Delays">Null unless it is sequenced, and so clocked in every host cycle.</param>
/// <param name="Applied">What was refined, for the user.</param>
internal sealed record Machine(Netlist Netlist, int Turns, Delays? Delays, ImmutableArray<string> Applied)
{
    public bool IsSequenced => Delays is not null;

    /// <summary>The host cycles of a step, if it never waits for a token.</summary>
    public int Cycles => (Turns + 1) * (1 + (Delays?.Between(null, null) ?? 0));

    public static Machine Of(Netlist partition, Refining refining, ImmutableArray<Replacement> replacements)
    {
        // A user's node takes a token in every step of the machine, and so cannot sit through the turns of others.
        bool hasSockets = partition.Memories.Any(Socket.Is);
        var machine = refining.HasFlag(Refining.Instances) && !hasSockets ? Sharing.Apply(partition) : new(partition, 0, null, []);
        return Sequencing.Apply(machine, refining.HasFlag(Refining.Memories), replacements);
    }

    /// <summary>The host cycles from the arrival of an input, or else from the step before, to an output, or else to the step.</summary>
    public int DelayBetween(int? input, int? output) =>
        (Delays?.Between(input, output) ?? 0) + (input is null ? 1 + (Cycles / (Turns + 1) * Turns) : 0);
}
