using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests.Lookahead;

/// <summary>Rings of stations that talk through links.</summary>
internal static class LinkedDesigns
{
    /// <summary>Stations <c>a</c> and <c>b</c> with a link each way, which is made from a reset that the top gives in steps 0 to 3 and 64 to 67.</summary>
    public static Netlist Pair(Func<NetlistBuilder, NetId, Link> there, Func<NetlistBuilder, NetId, Link>? back = null)
    {
        var random = new Random(1);
        var builder = Designs.WithInstances();
        var reset = builder.In(0).Is(builder.Logic.Slice(builder.AddCounter("count"), 2, 30), 0);
        reset = builder.Logic.Or(reset, builder.Logic.Is(builder.Logic.Slice(builder.AddCounter("again"), 2, 30), 16));
        var a = new Station(builder, Designs.A, 16);
        var b = new Station(builder, Designs.B, 16);
        b.Receive(there(builder, reset).AddTo(builder, a.Output, random)[^1], reset);
        a.Receive((back ?? there)(builder, reset).AddTo(builder, b.Output, random)[^1], reset);
        return builder.Build();
    }

    /// <summary>Links of every style, in any instance, with resets and enables from counters and sometimes from data.</summary>
    public static Netlist Random(int seed)
    {
        var random = new Random(seed);
        var builder = new NetlistBuilder();
        int count = random.Next(2, 5);
        for (int scope = 1; scope <= count + 2; scope++)
        {
            builder.AddScope($"u{scope}", random.Next(4) == 0 ? random.Next(scope) : 0, $"m{scope}");
        }

        Station[] stations = [.. Enumerable.Range(1, count).Select(scope => new Station(builder, scope, random.GetItems([1, 7, 32, 70], 1)[0]))];
        NetId[] pulses = [.. Enumerable.Range(0, 3).Select(number => Pulse(builder, number, random))];
        foreach (var (index, station) in stations.Index())
        {
            var source = stations[(index + 1) % count];
            var received = Through(source.Output);
            if (random.Next(3) == 0)
            {
                var second = Through(stations[random.Next(count)].Output);
                received = builder.Logic.Concat(received, second);
            }

            station.Receive(received, pulses[0]);
        }

        return builder.Build();

        NetId Through(NetId value)
        {
            for (int parts = random.Next(1, 4); parts > 0; parts--)
            {
                var stages = RandomLink().AddTo(builder, value, random);
                var logic = builder.Logic;
                value = random.Next(10) switch
                {
                    0 => logic.Concat(stages[^1], stages[random.Next(stages.Length)]),
                    1 => logic.Xor(stages[^1], logic.Not(stages[random.Next(stages.Length)])),
                    2 => logic.And(stages[^1], logic.Resize(logic.Not(pulses[1]), logic.WidthOf(value), signed: true)),
                    3 => logic.Resize(logic.Boundary(stages[^1]), logic.WidthOf(value) + 3, signed: true),
                    _ => stages[^1],
                };
            }

            return value;
        }

        Link RandomLink() => new(random.Next(builder.Scopes.Count), random.Next(1, random.Next(8) == 0 ? 70 : 7), (LinkStyle)random.Next(3))
        {
            Enable = random.Next(4) == 0 ? builder.Logic.Not(Control()) : null,
            Resets = [.. Enumerable.Range(0, random.Next(3)).Select(_ => RandomReset())],
        };

        (NetId, bool, Func<int, System.Numerics.BigInteger>) RandomReset()
        {
            bool level = random.Next(2) == 0;
            var (first, stride) = (random.Next(-1, 2), random.Next(4) == 0 ? random.Next(9) : 0);
            return (level ? Control() : builder.Logic.Not(Control()), level, stage => first + (stride * stage));
        }

        NetId Control() => random.Next(12) == 0 ? stations[random.Next(count)].Alarm : pulses[random.Next(pulses.Length)];
    }

    /// <summary>Stations that print seldom, and have long links to the next and from any other. One stops the run, sooner or later.</summary>
    public static Netlist Seldom(int seed)
    {
        var random = new Random(seed);
        var builder = new NetlistBuilder();
        int[] scopes = [.. Enumerable.Range(1, random.Next(2, 5)).Select(scope => builder.AddScope($"u{scope}", 0, $"m{scope}"))];
        Station[] stations = [.. scopes.Select(scope => new Station(builder, scope, random.GetItems([7, 64, 70], 1)[0], rarity: 6))];
        foreach (var (index, station) in stations.Index())
        {
            var (next, other) = (From((index + 1) % scopes.Length), From(random.Next(scopes.Length)));
            station.Receive(builder.In(scopes[index]).Concat(next, other), builder.Logic.Bit(false));
        }

        builder.In(scopes[^1]);
        builder.AddEffect(EffectKind.Finish, stations[^1].OnceIn(bits: 12), []);
        return builder.Build();

        NetId From(int source) => new Link(scopes[source], random.Next(8, 150)).AddTo(builder, stations[source].Output, random)[^1];
    }

    /// <summary>High for a few steps now and then, from a counter in any instance, and perhaps through a register in another.</summary>
    private static NetId Pulse(NetlistBuilder builder, int number, Random random)
    {
        var logic = builder.In(random.Next(builder.Scopes.Count));
        int width = random.Next(3, 8);
        var count = builder.AddRegister($"count{number}", width, RandomNetlists.Value(random, width));
        builder.SetNext(count, logic.Add(count, logic.Constant(width, 1)));
        var pulse = logic.Less(count, logic.Constant(width, random.Next(1, width - 1)));
        return random.Next(3) == 0 ? new Link(random.Next(builder.Scopes.Count), 2).AddTo(builder, pulse, random)[^1] : pulse;
    }

    /// <summary>Stirs all that it receives into a register, which it prints, and sends a function of that.</summary>
    private sealed class Station
    {
        private readonly NetlistBuilder builder;
        private readonly int scope;
        private readonly NetId state;

        public Station(NetlistBuilder builder, int scope, int width, int rarity = 0)
        {
            this.builder = builder;
            this.scope = scope;
            var logic = builder.In(scope);
            state = builder.AddRegister("state", 128, scope);
            Output = logic.Resize(logic.Add(state, logic.Resize(logic.Slice(state, 40, 80), 128)), width);
            Alarm = logic.Is(logic.Slice(state, 70, 4), 5);
            builder.Say($"station {scope} ", state, rarity == 0 ? null : OnceIn(rarity));
        }

        public NetId Output { get; }

        /// <summary>High now and then, which only this station can foresee.</summary>
        public NetId Alarm { get; }

        /// <summary>High in about one step of two to the power of so many.</summary>
        public NetId OnceIn(int bits) => builder.Logic.Is(builder.Logic.Slice(state, 50, bits), 5);

        public void Receive(NetId value, NetId reset)
        {
            var logic = builder.In(scope);
            var sum = logic.Add(logic.Binary(CellKind.Multiply, state, logic.Constant(128, 6364136223846793005)), logic.Resize(reset, 128));
            for (int offset = 0; offset < logic.WidthOf(value); offset += 128)
            {
                sum = logic.Add(sum, logic.Resize(logic.Slice(value, offset, Math.Min(128, logic.WidthOf(value) - offset)), 128));
            }

            builder.SetNext(state, sum);
        }
    }
}
