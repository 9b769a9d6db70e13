using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

/// <summary>Tokens for every input of a netlist, and what the interpreter makes of them until they end or it stops.</summary>
internal sealed class Workload
{
    public Workload(Netlist netlist, int steps, Func<int, int, BigInteger> tokenOf)
    {
        Inputs = [.. netlist.Inputs.Select((_, port) => Enumerable.Range(0, steps).Select(step => tokenOf(port, step)).ToList())];
        Outputs = [.. netlist.Outputs.Select(_ => new List<BigInteger>())];
        using var engine = new Interpreter(netlist);
        var layout = new EventLayout(netlist);
        for (bool hasStopped = false; Steps < steps && !hasStopped; Steps++)
        {
            foreach (var (port, input) in netlist.Inputs.Index())
            {
                engine.SetInput(port, WordsOf(Inputs[port][Steps], input.Width));
            }

            foreach (var (port, tokens) in Outputs.Index())
            {
                tokens.Add(Bits.FromWords(engine.Evaluate(port)));
            }

            engine.Advance(1);
            for (var events = engine.Events; !events.IsEmpty; events = events[layout.LengthOf((int)events[1])..])
            {
                hasStopped |= netlist.Effects[(int)events[1]].Stops;
            }

            Events.AddRange(engine.Events);
            engine.ClearEvents();
        }

        End = netlist with
        {
            Registers = [.. netlist.Registers.Select((register, index) => register with { Initial = engine.ReadRegister(index) })],
            Memories = [.. netlist.Memories.Select((memory, index) => memory with { Contents = engine.ReadMemory(index) })],
        };
    }

    public List<BigInteger>[] Inputs { get; }

    public List<BigInteger>[] Outputs { get; }

    public List<ulong> Events { get; } = [];

    public int Steps { get; }

    /// <summary>The netlist, with its last state as its initial values.</summary>
    public Netlist End { get; }

    /// <summary>Half of the tokens repeat the one before.</summary>
    public static Workload Random(Netlist netlist, int steps, int seed)
    {
        var random = new Random(seed);
        var last = BigInteger.Zero;
        return new Workload(netlist, steps, (port, step) =>
            last = step > 0 && random.Next(2) == 0 ? last : RandomNetlists.Value(random, netlist.Inputs[port].Width));
    }

    public static ulong[] WordsOf(BigInteger value, int width)
    {
        var words = new ulong[Bits.WordCount(width)];
        Bits.ToWords(value, words);
        return words;
    }

    public static List<string> StateOf(Netlist netlist) =>
    [
        .. netlist.Registers.Select(register => $"{register.Name} = {register.Initial}"),
        .. netlist.Memories.SelectMany(
            memory => new PagedMemory(memory).ToImage().Segments.Select(segment => Describe(memory, segment))),
    ];

    private static string Describe(Memory memory, MemorySegment segment) =>
        $"{memory.Name}[{segment.Address}] = {string.Join(' ', segment.Words)}";
}
