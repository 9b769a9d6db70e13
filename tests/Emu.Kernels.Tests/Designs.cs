using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Testing;

namespace Emu.Kernels.Tests;

internal static class Designs
{
    /// <summary>Several copies of one random tile in a ring. Each has a number, and is held still for long stretches.</summary>
    /// <remarks>An open ring is like a partition: an input joins in at one place, and only the first tile has an output.</remarks>
    public static Netlist Tiled(int seed, int tiles = 4, bool isOpen = false)
    {
        var tile = RandomNetlists.Generate(seed, cells: 60, ports: 2);
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var clock = builder.AddRegister("clock", 12);
        builder.SetNext(clock, logic.Add(clock, logic.Constant(12, 1)));
        var links = Enumerable.Range(0, tiles).Select(index => builder.AddRegister($"link{index}", 16)).ToList();
        for (int index = 0; index < tiles; index++)
        {
            logic.Origin = default;
            var busy = logic.Equal(logic.Slice(clock, 4, 3), logic.Constant(3, index));
            NetId[] inputs = [logic.Resize(links[index], tile.Inputs[0].Width), logic.Constant(tile.Inputs[1].Width, index)];
            var result = Stamp(builder, tile, builder.AddScope($"tile{index}", 0, "tile"), inputs, busy);
            logic.Origin = default;
            bool joins = isOpen && index == 1;
            builder.SetNext(links[(index + 1) % tiles], joins ? logic.Xor(result, builder.AddInput("in", 16)) : result);
            if (!isOpen || index == 0)
            {
                builder.AddOutput($"out{index}", result);
            }
        }

        return builder.Build();
    }

    /// <summary>Instances with long chains of registers: of any width, with any kind of reset, and some read halfway.</summary>
    public static Netlist Delayed(int seed, int instances)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var (data, reset) = (builder.AddInput("data", 70), logic.Equal(builder.AddInput("mode", 3), logic.Constant(3, 5)));
        for (int instance = 0; instance < instances; instance++)
        {
            var random = new Random(seed);
            logic.Origin = new Origin(builder.AddScope($"u{instance}", 0, "delay"));
            var (flowing, clear) = (logic.Boundary(data), logic.Boundary(reset));
            var sum = builder.AddRegister("sum", 70);
            var taps = sum;
            for (int line = 0; line < 5; line++)
            {
                int width = random.GetItems([1, 8, 13, 32, 58, 70], 1)[0];
                var (resetKind, tap) = (random.Next(3), random.Next(120));
                var value = logic.Resize(flowing, width);
                for (int stage = random.Next(30, 50); stage > 0; stage--)
                {
                    var register = builder.AddRegister($"line{line}_{stage}", width, RandomNetlists.Value(random, width));
                    var cleared = logic.Constant(width, stage);
                    builder.SetNext(register, resetKind == 0 ? value : logic.Mux(clear, cleared, value));
                    value = resetKind == 2 ? logic.Mux(clear, cleared, register) : register;
                    taps = stage == tap ? logic.Add(taps, logic.Resize(value, 70)) : taps;
                }

                flowing = logic.Xor(flowing, logic.Resize(value, 70));
            }

            builder.SetNext(sum, logic.Xor(taps, flowing));
            logic.Origin = default;
            builder.AddOutput($"sum{instance}", data = sum);
        }

        return builder.Build();
    }

    /// <summary>The seed chooses a wrong profile or none, and the size of routines.</summary>
    public static KernelProgram Generate(Netlist netlist, int seed)
    {
        var design = PreparedDesign.From(netlist);
        var profile = seed % 3 == 0 ? null : WrongProfile(design, seed);
        return KernelProgram.Generate(design, netlist.Inputs.Length, KernelEngine.OutputWords(netlist), profile, seed % 5 == 0 ? 100 : 1500);
    }

    /// <summary>A profile that has nothing to do with the design, and so leads the generator down all its paths.</summary>
    public static DesignProfile WrongProfile(PreparedDesign design, int seed)
    {
        var random = new Random(seed);
        return new DesignProfile(Invent(design.Root), [.. design.Units.Select(Invent)]);

        Profile Invent(Netlist netlist)
        {
            int busyOneIn = random.Next(3) == 0 ? 2 : 60;
            return new(
                [.. netlist.Cells.Select(_ => random.Next(3) switch { 0 => Rare(), 1 => ~Rare(), _ => SampleSet.Toss(random) })],
                [.. netlist.Cells.Select(_ => random.Next(busyOneIn) == 0 ? Rare() : default)]);
        }

        SampleSet Rare() => Enumerable.Range(0, random.Next(1, 10)).Aggregate(SampleSet.All, (set, _) => set & SampleSet.Toss(random));
    }

    private static NetId Stamp(NetlistBuilder builder, Netlist tile, int scope, NetId[] inputs, NetId busy)
    {
        var logic = builder.Logic;
        logic.Origin = new Origin(scope);
        busy = logic.Boundary(busy);
        NetId[] ports = [.. inputs.Select(logic.Boundary)];
        NetId[] registers = [.. tile.Registers.Select(register => builder.AddRegister(register.Name, register.Width, register.Initial))];
        int[] memories = [.. tile.Memories.Select(memory => builder.AddMemory(memory.Name, memory.Width, memory.Depth, 0, memory.Contents))];
        var nets = new List<NetId>();
        foreach (var cell in tile.Cells)
        {
            nets.Add(cell.Kind switch
            {
                CellKind.Input => ports[cell.Index],
                CellKind.Register => registers[cell.Index],
                CellKind.Boundary => Of(cell.Inputs[0]),
                CellKind.MemoryRead => builder.Read(memories[cell.Index], Of(cell.Inputs[0])),
                _ => logic.Copy(cell with { Origin = logic.Origin }, [.. cell.Inputs.Select(Of)]),
            });
        }

        foreach (var (register, original) in registers.Zip(tile.Registers))
        {
            builder.SetNext(register, logic.Mux(busy, Of(original.Next), register));
        }

        foreach (var write in tile.Writes)
        {
            builder.AddWrite(memories[write.Memory], logic.And(busy, Of(write.Enable)), Of(write.Address), Of(write.Data), Of(write.Mask));
        }

        foreach (var effect in tile.Effects.TakeLast(3))
        {
            builder.AddEffect(effect.Kind, logic.And(busy, Of(effect.Enable)), [.. effect.Arguments.Select(Of)], effect.Format);
        }

        var row = builder.Read(memories[0], logic.Slice(registers[0], 30, 2));
        return logic.Xor(logic.Resize(row, 16), logic.Xor(logic.Resize(ports[0], 16), logic.Slice(registers[0], 40, 16)));

        NetId Of(NetId net) => nets[net.Index];
    }
}
