using System.Numerics;
using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>
/// Flops and latches of every kind, told apart by the ports that they have. An asynchronous control is what it is
/// in Verilog: one more edge to wait on, and a test in the next value.
/// </summary>
internal sealed class Flops(Circuit circuit, NetTable nets, Masks masks)
{
    private static readonly string[] AsynchronousPorts = ["ALOAD", "ARST", "SET", "CLR"];

    private readonly Logic logic = nets.Logic;

    /// <summary>Adds the register of a cell. The first value comes from its output wire, unless it is given.</summary>
    public NetId Declare(Node node, int[]? initial = null)
    {
        var known = node.Instance!.Module.Initial;
        int[] output = node.Cell.Output;
        var value = BigInteger.Zero;
        var uninitialised = Bits.Ones(output.Length);
        if (initial is not null || known.Count > 0)
        {
            initial ??= Array.ConvertAll(output, bit => known.TryGetValue(bit, out bool level) ? (level ? Bit.One : Bit.Zero) : Bit.Unknown);
            value = Bits.Truncate(YosysCell.BitsEqualTo(initial, Bit.One), output.Length);
            uninitialised &= ~(value | YosysCell.BitsEqualTo(initial, Bit.Zero));
        }

        circuit.UninitialisedBits[circuit.Builder.Registers.Count] = uninitialised;
        return circuit.AddRegister(node.Cell.Name, output.Length, value);
    }

    /// <summary>The edges on a clock port, which has several bits if it stands for a list.</summary>
    public ImmutableArray<Edge> EdgesOn(Node node, string port)
    {
        int[] bits = node.Cell[port];
        var edges = ImmutableArray.CreateBuilder<Edge>(bits.Length);
        for (int index = 0; index < bits.Length; index++)
        {
            edges.Add(circuit.EdgeOf(nets.Read(node, bits.AsSpan(index, 1)), node.Cell.Flag(port + "_POLARITY", index)));
        }

        return edges.MoveToImmutable();
    }

    public void Connect(Node node, NetId register)
    {
        var cell = node.Cell;
        var next = nets.Read(node, "D", cell.Output.Length);
        bool enableCoversReset = cell.Type == "$sdffce";
        next = enableCoversReset ? Enabled(Reset(node, "SRST", next)) : Reset(node, "SRST", Enabled(next));
        var edges = EdgesOn(node, "CLK");
        foreach (string port in AsynchronousPorts)
        {
            edges = cell.Has(port) ? edges.AddRange(EdgesOn(node, port)) : edges;
        }

        circuit.Assignments.Add(new(Timing.On(edges), new Assignment(register, Asynchronous(node, next))));

        NetId Enabled(NetId value) => cell.Has("EN") ? logic.Mux(IsActive(node, "EN"), value, register) : value;
    }

    /// <summary>What a latch shows, given what it held.</summary>
    public NetId Latch(Node node, NetId held)
    {
        int width = node.Cell.Output.Length;
        var value = held;
        if (node.Cell.Has("EN"))
        {
            var open = masks.Regroup(logic.Resize(nets.IsActive(node, "EN"), width, signed: true));
            circuit.LatchEnables.Add(open);
            value = masks.Blend(open, nets.Read(node, "D", width), held);
        }

        return Asynchronous(node, value);
    }

    /// <summary>The value of a parameter such as <c>ARST_VALUE</c>.</summary>
    public NetId ResetValue(Node node, string port) =>
        logic.Constant(node.Cell.Output.Length, YosysCell.BitsEqualTo(node.Cell.Constant(port + "_VALUE"), Bit.One));

    private NetId IsActive(Node node, string port) => logic.Slice(nets.IsActive(node, port), 0, 1);

    private NetId Reset(Node node, string port, NetId otherwise) =>
        node.Cell.Has(port) ? logic.Mux(IsActive(node, port), ResetValue(node, port), otherwise) : otherwise;

    private NetId Asynchronous(Node node, NetId otherwise)
    {
        int width = logic.WidthOf(otherwise);
        if (node.Cell.Has("ALOAD"))
        {
            return logic.Mux(IsActive(node, "ALOAD"), nets.Read(node, "AD", width), otherwise);
        }

        if (node.Cell.Has("SET"))
        {
            var set = masks.Blend(logic.Resize(nets.IsActive(node, "SET"), width), logic.Ones(width), otherwise);
            return masks.Blend(logic.Resize(nets.IsActive(node, "CLR"), width), logic.Zero(width), set);
        }

        return Reset(node, "ARST", otherwise);
    }
}
