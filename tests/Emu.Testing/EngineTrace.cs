using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Testing;

/// <summary>Drives an engine through its whole interface by a seed, and records all that it shows.</summary>
internal static class EngineTrace
{
    public static List<string> Of(IEngine engine, Netlist netlist, int seed, int rounds = 40, Action<int>? betweenRounds = null)
    {
        var random = new Random(seed);
        var trace = new List<string>();
        for (int round = 0; round < rounds; round++)
        {
            betweenRounds?.Invoke(round);
            Disturb(engine, netlist, random);
            trace.AddRange(netlist.Outputs.Select((_, port) => $"output {port} = {Bits.FromWords(engine.Evaluate(port))}"));
            for (long left = random.Next(4) == 0 ? random.Next(1, 80) : 1; left > 0;)
            {
                left -= engine.Advance(left);
                trace.AddRange(Events(engine, netlist));
                engine.ClearEvents();
            }

            trace.AddRange(netlist.Registers.Select((register, index) => $"step {engine.Step}: {register.Name} = {engine.ReadRegister(index)}"));
        }

        trace.AddRange(netlist.Memories.SelectMany((memory, index) =>
            engine.ReadMemory(index).Segments.Select(segment => $"{memory.Name}[{segment.Address}] = {string.Join(' ', segment.Words)}")));
        return trace;
    }

    private static List<string> Events(IEngine engine, Netlist netlist)
    {
        var layout = new EventLayout(netlist);
        var lines = new List<string>();
        for (var events = engine.Events; !events.IsEmpty; events = events[layout.LengthOf((int)events[1])..])
        {
            lines.Add("event " + string.Join(' ', events[..layout.LengthOf((int)events[1])].ToArray()));
        }

        return lines;
    }

    private static void Disturb(IEngine engine, Netlist netlist, Random random)
    {
        foreach (var (port, input) in netlist.Inputs.Index().Where(_ => random.Next(3) == 0))
        {
            var words = new ulong[Bits.WordCount(input.Width)];
            Bits.ToWords(RandomNetlists.Value(random, input.Width), words);
            engine.SetInput(port, words);
        }

        if (random.Next(8) == 0 && !netlist.Registers.IsEmpty)
        {
            int register = random.Next(netlist.Registers.Length);
            engine.WriteRegister(register, RandomNetlists.Value(random, netlist.Registers[register].Width));
        }

        if (random.Next(8) == 0 && !netlist.Memories.IsEmpty)
        {
            int memory = random.Next(netlist.Memories.Length);
            BigInteger value = RandomNetlists.Value(random, netlist.Memories[memory].Width);
            engine.WriteRow(memory, random.NextInt64(netlist.Memories[memory].Depth), value);
        }
    }
}
