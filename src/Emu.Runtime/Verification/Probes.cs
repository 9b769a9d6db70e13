using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Planning;

namespace Emu.Runtime.Verification;

/// <summary>
/// A design and its plan, with the same sample effects in both: on every channel as its destination reads it, then on
/// every register and memory write. They come before the design's own effects, and channels are in the order of their
/// dependencies, so the first event that differs is the cause and not a consequence. The probes are added after
/// the cut, so the plan under test is the one that a run uses.
/// </summary>
internal sealed class Probes
{
    private readonly Netlist design;
    private readonly ImmutableArray<Channel> channels;
    private readonly List<StateProbe> stateProbes;

    /// <param name="design">The uncut design.</param>
    /// <param name="plan">Its cut.</param>
    /// <param name="offloaded">The partitions whose state gets no probes, because their bitstreams are under test as they are.</param>
    public Probes(Netlist design, Plan plan, ImmutableArray<string> offloaded)
    {
        this.design = design;
        channels = plan.Channels;
        stateProbes = FindStateProbes(plan, offloaded);
        Reference = WithProbes();
        Plan = plan with { Partitions = [.. plan.Partitions.Select(WithProbes)] };
    }

    /// <summary>The uncut design with all probes.</summary>
    public Netlist Reference { get; }

    public Plan Plan { get; }

    /// <summary>How many effects come before the design's own.</summary>
    public int Count => channels.Length + stateProbes.Count;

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

        var (name, span) = effect < Count ? stateProbes[effect - channels.Length].Names[argument] : ($"argument {argument + 1} of {statement}", origin.Span);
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

    /// <summary>One for the registers that a scope has in a partition, then one for each write.</summary>
    private List<StateProbe> FindStateProbes(Plan plan, ImmutableArray<string> offloaded)
    {
        var probes = new List<StateProbe>();
        var registers = PlacesOf(partition => partition.Registers);
        foreach (var group in registers.GroupBy(register => (design.Registers[register.InDesign].Origin.Scope, register.Partition)))
        {
            var names = group.Select(place => design.Registers[place.InDesign])
                .Select(register => (design.PathOf(group.Key.Scope, register.Name), register.Origin.Span));
            probes.Add(new StateProbe(group.Key.Scope, [.. group], IsWrite: false, [.. names]));
        }

        string[] writeParts = ["enable", "address", "data", "mask"];
        foreach (var place in PlacesOf(partition => partition.Writes))
        {
            var write = design.Writes[place.InDesign];
            var memory = design.Memories[write.Memory];
            var names = writeParts.Select(part => ($"{design.PathOf(memory.Origin.Scope, memory.Name)} (write {part})", write.Origin.Span));
            probes.Add(new StateProbe(memory.Origin.Scope, [place], IsWrite: true, [.. names]));
        }

        return probes;

        IEnumerable<Place> PlacesOf(Func<Partition, ImmutableArray<int>> owned) => plan.Partitions
            .SelectMany((partition, number) => owned(partition).Select((inDesign, inPartition) => new Place(inDesign, number, inPartition)))
            .Where(place => !offloaded.Contains(plan.Partitions[place.Partition].Name))
            .OrderBy(place => place.InDesign);
    }

    private Netlist WithProbes()
    {
        var builder = NetlistBuilder.Extending(design);
        var logic = builder.Logic;
        var tokens = channels.Select(channel =>
            Probe(logic, 0, logic.Concat([.. channel.Pieces.Select(piece => logic.Slice(piece.Net, piece.Offset, piece.Width))])));
        builder.Effects.InsertRange(0, [.. tokens, .. stateProbes.Select(probe => probe.In(builder, place => place.InDesign))]);
        return builder.Build();
    }

    private Partition WithProbes(Partition partition, int index)
    {
        var builder = NetlistBuilder.Extending(partition.Netlist);
        var logic = builder.Logic;
        int[] own = [.. Enumerable.Range(0, stateProbes.Count).Where(probe => stateProbes[probe].Places[0].Partition == index)];
        var tokens = partition.Netlist.Inputs.Select((input, port) => Probe(logic, 0, logic.Make(CellKind.Input, input.Width, [], port)));
        builder.Effects.InsertRange(0, [.. tokens, .. own.Select(probe => stateProbes[probe].In(builder, place => place.InPartition))]);
        var incoming = Enumerable.Range(0, channels.Length).Where(channel => channels[channel].Destination == index);
        return partition with
        {
            Netlist = builder.Build(),
            Effects = [.. incoming, .. own.Select(probe => channels.Length + probe), .. partition.Effects.Select(effect => Count + effect)],
        };
    }

    /// <summary>The indices of a register or a write.</summary>
    private readonly record struct Place(int InDesign, int Partition, int InPartition);

    /// <summary>A probe of registers or of one write, with the names of its arguments.</summary>
    private sealed record StateProbe(int Scope, Place[] Places, bool IsWrite, (string Name, SourceSpan Span)[] Names)
    {
        public Effect In(NetlistBuilder builder, Func<Place, int> indexOf) => Probe(builder.Logic, Scope, IsWrite
            ? [.. builder.Writes[indexOf(Places[0])].Nets]
            : [.. Places.Select(indexOf).Select(register => builder.Logic.Make(CellKind.Register, builder.Registers[register].Width, [], register))]);
    }
}
