using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Planning;

namespace Emu.Runtime.Verification;

/// <summary>
/// A design and its plan, with the same sample effects in both: on every channel as its destination reads it, then on
/// every register and memory write. They come before the design's own effects, and channels are in the order of their
/// dependencies, so the first event that differs is the cause and not a consequence.
/// </summary>
internal sealed class Probes
{
    private readonly Netlist design;
    private readonly ImmutableArray<Channel> channels;

    /// <summary>For each probe of state, the names of its arguments.</summary>
    private readonly List<(string Name, SourceSpan Span)[]> stateNames = [];

    public Probes(Netlist design, Assignment assignment)
    {
        this.design = design;
        var watched = WithStateProbes();
        var plan = Planner.Cut(watched, assignment);
        channels = plan.Channels;
        Reference = WithChannelProbes(watched);
        Plan = plan with { Partitions = [.. plan.Partitions.Select(WithChannelProbes)] };
    }

    /// <summary>The uncut design with all probes.</summary>
    public Netlist Reference { get; }

    public Plan Plan { get; }

    /// <summary>How many effects come before the design's own.</summary>
    public int Count => channels.Length + stateNames.Count;

    /// <summary>Names the first difference between two events of an effect. An event that is missing is null.</summary>
    public Mismatch Explain(long step, int effect, ulong[]? expected, ulong[]? actual)
    {
        long cycle = step / design.Timebase.StepsPerCycle;
        if (effect < channels.Length)
        {
            return ExplainToken(cycle, channels[effect], Bits.FromWords(expected), actual is null ? null : Bits.FromWords(actual));
        }

        var (_, _, arguments, _, origin) = Reference.Effects[effect];
        string statement = design.PathOf(origin.Scope, $"<{Reference.Effects[effect].Kind} at {origin.Span}>");
        if (expected is null || actual is null)
        {
            return new Mismatch(cycle, statement, expected is null ? "nothing" : "an event", actual is null ? "nothing" : "an event", origin.Span);
        }

        int differing = expected.AsSpan().CommonPrefixLength(actual);
        int argument = 0;
        int start = 0;
        for (; start + WordsOf(argument) <= differing; argument++)
        {
            start += WordsOf(argument);
        }

        var (name, span) = effect < Count ? stateNames[effect - channels.Length][argument] : ($"argument {argument + 1} of {statement}", origin.Span);
        return new Mismatch(cycle, name, ValueIn(expected), ValueIn(actual), span);

        int WordsOf(int index) => Bits.WordCount(Reference[arguments[index]].Width);

        string ValueIn(ulong[] words) => Literal(Bits.FromWords(words.AsSpan(start, WordsOf(argument))), Reference[arguments[argument]].Width);
    }

    private static string Literal(BigInteger value, int width) => $"{width}'h{$"{value:x}".TrimStart('0').PadLeft(1, '0')}";

    private static Effect Probe(Logic logic, int scope, params ImmutableArray<NetId> nets) =>
        new(EffectKind.Sample, logic.Bit(true), nets, [], new Origin(scope));

    private Mismatch ExplainToken(long cycle, Channel channel, BigInteger expected, BigInteger? actual)
    {
        int differing = actual is { } token ? (int)BigInteger.TrailingZeroCount(expected ^ token) : 0;
        int index = 0;
        int start = 0;
        for (; start + channel.Pieces[index].Width <= differing; index++)
        {
            start += channel.Pieces[index].Width;
        }

        var piece = channel.Pieces[index];
        var (name, bits) = new SignalNames(Reference).Find(piece, piece.Offset + differing - start);
        return new Mismatch(cycle, name, ValueIn(expected), actual is { } value ? ValueIn(value) : "no token", Reference[piece.Net].Origin.Span);

        string ValueIn(BigInteger whole) => Literal(Bits.Truncate(whole >> (start + bits.Offset - piece.Offset), bits.Width), bits.Width);
    }

    private Netlist WithStateProbes()
    {
        var builder = NetlistBuilder.Extending(design);
        var logic = builder.Logic;
        var probes = new List<Effect>();
        foreach (var registers in design.Registers.Index().GroupBy(register => register.Item.Origin.Scope))
        {
            logic.Origin = new Origin(registers.Key);
            probes.Add(Probe(logic, registers.Key, [.. registers.Select(register => logic.Make(CellKind.Register, register.Item.Width, [], register.Index))]));
            stateNames.Add([.. registers.Select(register => (design.PathOf(registers.Key, register.Item.Name), register.Item.Origin.Span))]);
        }

        string[] writeParts = ["enable", "address", "data", "mask"];
        foreach (var write in design.Writes)
        {
            var memory = design.Memories[write.Memory];
            probes.Add(Probe(logic, memory.Origin.Scope, [.. write.Nets]));
            stateNames.Add([.. writeParts.Select(part => ($"{design.PathOf(memory.Origin.Scope, memory.Name)} (write {part})", write.Origin.Span))]);
        }

        builder.Effects.InsertRange(0, probes);
        return builder.Build();
    }

    private Netlist WithChannelProbes(Netlist watched)
    {
        var builder = NetlistBuilder.Extending(watched);
        var logic = builder.Logic;
        builder.Effects.InsertRange(0, channels.Select(channel =>
            Probe(logic, 0, logic.Concat([.. channel.Pieces.Select(piece => logic.Slice(piece.Net, piece.Offset, piece.Width))]))));
        return builder.Build();
    }

    private Partition WithChannelProbes(Partition partition, int index)
    {
        var builder = NetlistBuilder.Extending(partition.Netlist);
        var logic = builder.Logic;
        builder.Effects.InsertRange(0, partition.Netlist.Inputs.Select((input, port) => Probe(logic, 0, logic.Make(CellKind.Input, input.Width, [], port))));
        var incoming = Enumerable.Range(0, channels.Length).Where(channel => channels[channel].Destination == index);
        return new Partition(partition.Name, builder.Build(), [.. incoming, .. partition.Effects.Select(effect => channels.Length + effect)]);
    }
}
