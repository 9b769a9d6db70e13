using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests.RunAhead;

/// <summary>Random stations that talk in bursts, over links of every kind: registered, combinational, long, and with noise while idle.</summary>
internal static class BurstyDesigns
{
    private const int Width = 24;

    public static Netlist Generate(int seed, int stations, bool stops = false)
    {
        var random = new Random(seed);
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        int[] scopes = [0, .. Enumerable.Range(1, stations - 1).Select(index => builder.AddScope($"s{index}", 0, $"station{index}"))];
        NetId[] sums = [.. scopes.Select(scope => Register(scope, "sum", 0))];
        NetId[] dice = [.. scopes.Select(scope => Register(scope, "dice", random.Next(1 << Width)))];
        NetId[] heard = [.. sums];
        var lastValid = new NetId?[stations];
        for (int link = 0; link < stations + random.Next(stations); link++)
        {
            // The first links make a ring.
            int source = link < stations ? link : random.Next(stations);
            int destination = (source + 1 + (link < stations ? 0 : random.Next(stations - 1))) % stations;
            builder.In(scopes[source]);
            int rarity = random.Next(3, 10);
            var valid = logic.Is(logic.Slice(dice[source], Width - rarity, rarity), 1);
            valid = lastValid[source] is { } answered && random.Next(3) == 0 ? logic.Or(valid, answered) : valid;
            var data = logic.Xor(dice[source], sums[source]);
            data = random.Next(2) == 0 ? data : logic.Mux(valid, data, logic.Zero(Width));
            for (int stage = random.GetItems([0, 1, 1, 5], 1)[0]; stage > 0; stage--)
            {
                (valid, data) = (Delay(valid, $"valid{link}_{stage}"), Delay(data, $"data{link}_{stage}"));
            }

            // Some receivers look at the data by a choice of their own, or when another link says so.
            builder.In(scopes[destination]);
            valid = random.Next(6) switch
            {
                0 => logic.Is(logic.Slice(dice[destination], Width - 1 - rarity, rarity), 2),
                1 => lastValid[destination] ?? valid,
                _ => valid,
            };
            heard[destination] = logic.Mux(valid, logic.Add(heard[destination], data), heard[destination]);
            lastValid[destination] = logic.And(valid, logic.Slice(data, Width - 1, 1));
            builder.Say($"link {link}: ", data, valid);
        }

        foreach (var (station, scope) in scopes.Index())
        {
            builder.In(scope);
            AddWork(station, builder.AddMemory("small", Width, 8), builder.AddMemory("large", Width, 900));
        }

        if (stops)
        {
            // A wrong guess can meet the first condition too, and must not end the run.
            int station = random.Next(stations);
            builder.In(scopes[station]);
            var isLate = logic.Less(logic.Constant(32, 300), builder.AddCounter("count"));
            builder.Say("stop ", sums[station], logic.And(isLate, logic.Is(logic.Slice(dice[station], Width - 9, 9), 3)), EffectKind.Finish);
        }

        return builder.Build();

        NetId Register(int scope, string name, int initial)
        {
            builder.In(scope);
            return builder.AddRegister(name, Width, initial);
        }

        NetId Delay(NetId net, string name)
        {
            var register = builder.AddRegister(name, logic.WidthOf(net));
            builder.SetNext(register, net);
            return register;
        }

        // Every step writes both memories, and what they held comes back into the dice.
        void AddWork(int station, params int[] memories)
        {
            var next = logic.Add(logic.Binary(CellKind.Multiply, dice[station], logic.Constant(Width, 1664525)), logic.Constant(Width, 12345));
            foreach (var (memory, bits) in memories.Zip([3, 10]))
            {
                builder.AddWrite(memory, logic.Bit(true), logic.Slice(dice[station], 8, bits), logic.Xor(dice[station], sums[station]));
                next = logic.Add(next, builder.Read(memory, logic.Slice(dice[station], 12, bits)));
            }

            builder.SetNext(dice[station], next);
            builder.SetNext(sums[station], heard[station]);
        }
    }

    public static ImmutableArray<string> CutOf(Netlist design) => [.. Enumerable.Range(1, design.Scopes.Length - 1).Select(design.PathOf)];

    /// <summary>The top and <c>b</c> show each other noise. Each adds it up, when it chooses or when <c>c</c> does for it.</summary>
    /// <param name="gapBits">That is in one step of two to this power.</param>
    /// <param name="byThird">Whether <c>c</c> chooses.</param>
    public static Netlist Sampling(int gapBits, bool byThird)
    {
        var builder = new NetlistBuilder();
        int[] scopes = [0, builder.AddScope("b", 0, "device"), builder.AddScope("c", 0, "timer")];
        NetId[] noises = [.. scopes.Select(scope => Register(scope, "noise"))];
        for (int side = 0; side < 2; side++)
        {
            var logic = builder.In(scopes[byThird ? 2 : side]);
            var count = builder.AddRegister($"count{side}", 32);
            var looks = logic.Is(logic.Slice(count, 0, gapBits), 7 + (side << (gapBits - 1)));
            builder.SetNext(count, logic.Add(count, logic.Resize(logic.Not(logic.Equal(noises[byThird ? 2 : side], logic.Ones(32))), 32)));
            var sum = Register(scopes[side], "sum");
            builder.SetNext(sum, logic.Mux(looks, logic.Add(sum, noises[1 - side]), sum));
            builder.SetNext(noises[side], logic.Add(noises[side], logic.Or(logic.Add(sum, logic.Constant(32, 77)), logic.Constant(32, 1))));
            builder.Say($"sum {side} ", sum, looks);
        }

        return builder.Build();

        NetId Register(int scope, string name)
        {
            builder.In(scope);
            return builder.AddRegister(name, 32);
        }
    }

    /// <summary>Every so often the top sends a word, which <c>b</c> adds up and returns. While idle, the data wires carry noise.</summary>
    /// <param name="gapBits">It sends in about one step of two to this power.</param>
    /// <param name="keepsNoise">Whether <c>b</c> stores the data wires in every step.</param>
    public static Netlist Conversation(int gapBits, bool keepsNoise = false)
    {
        var builder = new NetlistBuilder();
        int device = builder.AddScope("b", 0, "device");
        var logic = builder.In(0);
        var (noise, valid) = (builder.AddRegister("noise", 32), builder.AddRegister("valid", 1));
        var count = builder.AddRegister("count", 32);
        builder.SetNext(valid, logic.Is(logic.Slice(count, 0, gapBits), 1));
        builder.In(device);
        var (sum, done) = (builder.AddRegister("sum", 32), builder.AddRegister("done", 1));
        builder.SetNext(sum, keepsNoise ? logic.Add(sum, noise) : logic.Mux(valid, logic.Add(sum, noise), sum));
        builder.SetNext(done, valid);
        builder.In(0);
        builder.SetNext(count, logic.Add(count, logic.Mux(done, logic.Resize(logic.Slice(sum, 3, 1), 32), logic.Constant(32, 1))));
        var heard = keepsNoise ? sum : logic.Mux(done, sum, logic.Zero(32));

        // An odd addend makes the noise change in every step.
        builder.SetNext(noise, logic.Add(noise, logic.Or(logic.Add(heard, count), logic.Constant(32, 1))));
        builder.Say("sum ", sum, done);
        return builder.Build();
    }
}
