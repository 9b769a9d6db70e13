using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Testing;

/// <summary>Seeded netlists with every kind of cell at awkward widths, spread over nested instances, and not simplified.</summary>
internal sealed class RandomNetlists
{
    private static readonly int[] Widths = [1, 1, 1, 2, 3, 5, 8, 8, 13, 16, 31, 32, 32, 33, 63, 64, 65, 96, 128, 130];

    private readonly Random random;
    private readonly NetlistBuilder builder = new();
    private readonly Logic logic;
    private readonly List<NetId> nets = [];
    private readonly List<NetId> selects = [];

    private RandomNetlists(int seed)
    {
        random = new Random(seed);
        logic = builder.Logic;
    }

    /// <summary>A netlist that never stops, and prints all its registers in every step. It has no ports unless asked.</summary>
    public static Netlist Generate(int seed, int cells = 80, int ports = 0) => new RandomNetlists(seed).Build(cells, ports);

    /// <summary>A value that is often a corner case.</summary>
    public static BigInteger Value(Random random, int width)
    {
        var bytes = new byte[(width + 7) / 8];
        random.NextBytes(bytes);
        var value = random.Next(8) switch
        {
            0 => BigInteger.Zero,
            1 => BigInteger.MinusOne,
            2 => BigInteger.One << (width - 1),
            3 => random.Next(4),
            _ => new BigInteger(bytes),
        };
        return Bits.Truncate(value, width);
    }

    private Netlist Build(int cells, int ports)
    {
        for (int scope = 1; scope <= 5; scope++)
        {
            builder.AddScope($"u{scope}", random.Next(scope), $"m{scope}");
        }

        var counter = builder.AddRegister("counter", 64, random.NextInt64());
        builder.SetNext(counter, logic.Add(logic.Binary(CellKind.Multiply, counter, logic.Constant(64, 6364136223846793005)), logic.Constant(64, 11)));
        nets.Add(logic.Slice(counter, 24, 40));
        List<NetId> registers = [.. Enumerable.Range(0, 4 + (cells / 10)).Select(AddRegister)];
        var reset = logic.Equal(logic.Slice(counter, 40, 3), logic.Zero(3));
        List<NetId> resetValues = [.. registers.Select(register => logic.Constant(logic.WidthOf(register), Value(random, logic.WidthOf(register))))];
        List<NetId> visible = [.. registers.Select((register, index) => index % 3 == 0 ? logic.Mux(reset, resetValues[index], register) : register)];
        nets.AddRange(visible);
        nets.AddRange(Enumerable.Range(0, ports).Select(port => builder.AddInput($"in{port}", Width())));
        AddMemory("narrow", random.Next(1, 65));
        AddMemory("any", Width());
        for (int cell = 0; cell < cells; cell++)
        {
            Wander();
            nets.Add(AddCell());
        }

        foreach (var (index, register) in registers.Index())
        {
            logic.Origin = logic[register].Origin;
            var next = Choice(logic.WidthOf(register), visible[index], depth: 3);
            builder.SetNext(register, index % 4 == 3 ? next : logic.Mux(reset, resetValues[index], next));
            Print(logic.Bit(true), visible[index]);
        }

        for (int write = 0; write < 4; write++)
        {
            AddWrite(write % 2);
            Wander();
            Print(Select(), Pick(Width()));
        }

        for (int port = 0; port < ports; port++)
        {
            builder.AddOutput($"out{port}", Pick(Width()));
        }

        return builder.Build();
    }

    private void Wander() => logic.Origin = new Origin(random.Next(builder.Scopes.Count));

    private int Width() => Widths[random.Next(Widths.Length)];

    private NetId AddRegister(int number)
    {
        Wander();
        int width = Width();
        var register = builder.AddRegister($"r{number}", width, Value(random, width));
        builder.AddSignal($"r{number}", register);
        return register;
    }

    private void AddMemory(string name, int width)
    {
        Wander();
        var row = new ulong[Bits.WordCount(width)];
        Bits.ToWords(Value(random, width), row);
        builder.AddMemory(name, width, random.Next(2, 10), contents: new MemoryImage([new MemorySegment(1, [.. row])]));
    }

    private void AddWrite(int memory)
    {
        logic.Origin = builder.Memories[memory].Origin;
        int width = builder.Memories[memory].Width;
        builder.AddWrite(memory, Select(), Address(), Pick(width), random.Next(2) == 0 ? null : Pick(width));
    }

    private void Print(NetId enable, NetId value) => builder.AddEffect(
        EffectKind.Print, enable, [value],
        FormatPiece.Of($"{builder.Effects.Count}="), FormatPiece.Of(Conversion.Hexadecimal, 0), FormatPiece.Of("\n"));

    private NetId Address() => random.Next(8) == 0 ? Pick(Width()) : Pick(random.Next(1, 5));

    /// <summary>Selects repeat, and compare one value with several constants, as they do in real RTL.</summary>
    private NetId Select()
    {
        if (selects.Count < 3 || random.Next(4) == 0)
        {
            var subject = Pick(3);
            selects.Add(Pick(1));
            selects.AddRange(Enumerable.Range(0, random.Next(4)).Select(_ => logic.Equal(subject, logic.Constant(3, random.Next(8)))));
        }

        return selects[^random.Next(1, Math.Min(selects.Count, 8) + 1)];
    }

    private NetId Choice(int width, NetId otherwise, int depth)
    {
        if (depth == 0 || random.Next(4) == 0)
        {
            return random.Next(3) == 0 ? otherwise : Pick(width);
        }

        return logic.Verbatim(CellKind.Mux, width, [Select(), Choice(width, otherwise, depth - 1), Choice(width, otherwise, depth - 1)]);
    }

    private NetId Pick(int width)
    {
        if (random.Next(10) == 0)
        {
            return logic.Constant(width, Value(random, width));
        }

        var net = nets[random.Next(2) == 0 ? random.Next(nets.Count) : Math.Max(0, nets.Count - random.Next(1, 8))];
        int have = logic.WidthOf(net);
        if (have >= width)
        {
            return have == width ? net : logic.Verbatim(CellKind.Slice, width, [net], random.Next(have - width + 1));
        }

        return random.Next(3) switch
        {
            0 => logic.Verbatim(CellKind.SignExtend, width, [net]),
            1 => logic.Verbatim(CellKind.Concat, width, [net, logic.Zero(width - have)]),
            _ => logic.Verbatim(CellKind.Concat, width, [net, Pick(width - have)]),
        };
    }

    private CellKind Gate() => (CellKind)random.Next((int)CellKind.And, (int)CellKind.Xor + 1);

    /// <summary>A tree of gates on the bits of one word, as in a decoder.</summary>
    private NetId Gates(NetId word, int depth)
    {
        var net = (depth, random.Next(6)) switch
        {
            (0, 0) => logic.Equal(logic.Slice(word, random.Next(4), 2), logic.Constant(2, random.Next(4))),
            (0, 1) => Pick(1),
            (0, _) => logic.Slice(word, random.Next(6), 1),
            _ => logic.Binary(Gate(), Gates(word, depth - 1), Gates(word, random.Next(depth))),
        };
        return random.Next(3) == 0 ? logic.Not(net) : net;
    }

    private NetId BitByBit()
    {
        var (a, b, select, gate) = (Pick(5), Pick(5), Select(), Gate());
        return logic.Concat([.. Enumerable.Range(0, 5).Select(bit => logic.Mux(
            select, logic.Binary(random.Next(8) == 0 ? Gate() : gate, logic.Slice(a, bit, 1), logic.Not(logic.Slice(b, bit, 1))),
            logic.Slice(b, bit, 1)))]);
    }

    private NetId AddCell()
    {
        int width = Width();
        var kind = (CellKind)random.Next((int)CellKind.MemoryRead, (int)CellKind.SignExtend + 1);
        return kind switch
        {
            CellKind.MemoryRead => builder.Read(random.Next(2), Address()),
            CellKind.Boundary or CellKind.Not => logic.Verbatim(kind, width, [Pick(width)]),
            <= CellKind.RemainderSigned => logic.Verbatim(kind, width, [Pick(width), Pick(width)]),
            <= CellKind.ShiftRightSigned => logic.Verbatim(kind, width, [Pick(width), Pick(random.Next(4) == 0 ? Width() : random.Next(1, 9))]),
            <= CellKind.LessSigned => logic.Verbatim(kind, 1, [Pick(width), Pick(width)]),
            CellKind.Parity => logic.Verbatim(kind, 1, [Pick(width)]),
            CellKind.Concat => logic.Verbatim(kind, width + 4, [Pick(1), Pick(width), Pick(3)]),
            CellKind.Slice => random.Next(2) == 0 ? Gates(Pick(6), depth: 3) : BitByBit(),
            _ => Choice(width, Pick(width), depth: 2),
        };
    }
}
