using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

/// <summary>
/// Seeded netlists in which reads reach registers through multiplexers and wiring, or take their addresses from registers.
/// </summary>
internal sealed class RandomMemories
{
    private const int Width = 12;

    private readonly Random random;
    private readonly NetlistBuilder builder = new();
    private readonly Logic logic;
    private readonly NetId noise;
    private readonly int moreBits;
    private readonly List<NetId> reads = [];

    private RandomMemories(int seed, int moreBits)
    {
        this.moreBits = moreBits;
        random = new Random(seed);
        logic = builder.Logic;
        var counter = builder.AddRegister("counter", 64, random.NextInt64());
        builder.SetNext(counter, logic.Add(
            logic.Binary(CellKind.Multiply, counter, logic.Constant(64, 6364136223846793005)), logic.Constant(64, 11)));
        noise = logic.Xor(logic.Slice(counter, 24, 40), builder.AddInput("noise", 40));
    }

    /// <summary>Large memories have up to 32 rows, and most are worth refining.</summary>
    public static Netlist Generate(int seed, bool isLarge = false) => new RandomMemories(seed, isLarge ? 2 : 0).Build();

    private Netlist Build()
    {
        for (int memory = 0; memory < 3; memory++)
        {
            AddMemory(memory);
        }

        for (int number = 0; number < 3; number++)
        {
            int width = random.Next(1, (2 * Width) + 1);
            var register = builder.AddRegister($"data{number}", width, RandomNetlists.Value(random, width));
            builder.SetNext(register, Choice(register, depth: 3));
            builder.AddOutput($"data{number}", register);
        }

        var address = builder.AddRegister("address", 4, random.Next(16));
        builder.SetNext(address, logic.Mux(Noise(1), Noise(4), address));
        builder.AddOutput("row", builder.Read(random.Next(3), logic.Subtract(address, logic.Constant(4, random.Next(2)))));
        return builder.Build();
    }

    private NetId Noise(int width) => logic.Slice(noise, random.Next(41 - width), width);

    private void AddMemory(int memory)
    {
        int depth = random.Next(1, 9) + (12 * moreBits);
        var contents =
            new MemoryImage([new MemorySegment(0, [.. Enumerable.Range(0, depth).Select(_ => (ulong)random.Next(1 << Width))])]);
        builder.AddMemory($"memory{memory}", Width, depth, contents: contents);
        var address = Noise(3 + moreBits);
        for (int write = random.Next(3); write > 0; write--)
        {
            var lanes = logic.Concat(
                logic.Resize(Noise(1), 5, signed: true), logic.Mux(Noise(1), logic.Ones(Width - 5), logic.Zero(Width - 5)));
            builder.AddWrite(
                memory, Noise(1), random.Next(2) == 0 ? address : Noise(3 + moreBits), Noise(Width), random.Next(2) == 0 ? lanes : null);
        }

        reads.AddRange(Enumerable.Range(0, 3).Select(_ => builder.Read(memory, Noise(random.Next(2, 5) + moreBits))));
        if (moreBits > 0)
        {
            // One read gives another its address.
            reads.Add(builder.Read(memory, logic.Slice(reads[random.Next(reads.Count)], 0, 5)));
        }
    }

    private NetId Choice(NetId present, int depth)
    {
        int width = logic.WidthOf(present);
        int seam = random.Next(width);
        return (depth, random.Next(6)) switch
        {
            ( > 0, 0) when seam > 0 =>
                logic.Concat(Choice(logic.Slice(present, 0, seam), depth), Choice(logic.Slice(present, seam, width - seam), depth)),
            ( > 0, < 5) => logic.Mux(Noise(1), Choice(present, depth - 1), Choice(present, depth - 1)),
            (_, 0) => logic.Constant(width, random.Next()),
            (_, 1) => Noise(width),
            (_, 2 or 3) => present,
            _ when width <= Width => logic.Slice(reads[random.Next(reads.Count)], random.Next(Width - width + 1), width),
            _ => logic.Resize(reads[random.Next(reads.Count)], width),
        };
    }
}
