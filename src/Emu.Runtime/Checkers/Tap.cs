using System.Text;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Runtime.Checkers;

/// <summary>What one checker sees of a design: signals as a flop on its clock would take them, and state of its own on that clock.</summary>
internal sealed class Tap
{
    private readonly NetlistBuilder builder;
    private readonly OrderedDictionary<string, NamedNet> signals;
    private readonly SourceSpan span;
    private readonly string ownPrefix;
    private readonly Wire tick;
    private readonly Wire isReset;

    /// <summary>With a clock of its own, an edge shows only in the step after it, so signals are delayed by a step.</summary>
    private readonly Dictionary<NetId, NetId>? delayed;

    /// <param name="builder">Its origin is where the checker's logic belongs.</param>
    /// <param name="signals">The design's, by path.</param>
    /// <param name="spec">Gives the clock and the resets.</param>
    /// <param name="scope">What comes before a name in the scope's paths.</param>
    /// <param name="ownPrefix">Begins the names of the checker's state.</param>
    public Tap(NetlistBuilder builder, OrderedDictionary<string, NamedNet> signals, CheckerSpec spec, string scope, string ownPrefix)
    {
        this.builder = builder;
        this.signals = signals;
        this.ownPrefix = ownPrefix;
        span = spec.Span;
        Scope = scope;
        tick = Of(builder.Logic.Bit(true));
        if (ClockOf(spec) is { } level)
        {
            var before = builder.AddRegister(ownPrefix + "clock", 1, 1);
            builder.SetNext(before, level.Net);
            tick = level & ~Of(before);
            delayed = [];
        }

        isReset = spec.Resets.Aggregate(tick.Constant(0), (others, reset) => others | Read(reset, 1));
        IsLive = tick & ~isReset;
    }

    public string Scope { get; }

    /// <summary>High once for each rising edge outside a reset.</summary>
    public Wire IsLive { get; }

    /// <summary>Null takes any width.</summary>
    public Wire Read(string name, int? width)
    {
        var net = Find(name, width).Net;
        if (delayed is null)
        {
            return Of(net);
        }

        if (!delayed.TryGetValue(net, out var copy))
        {
            copy = delayed[net] = builder.AddRegister($"{ownPrefix}sample{delayed.Count}", builder.Logic.WidthOf(net));
            builder.SetNext(copy, net);
        }

        return Of(copy);
    }

    /// <summary>A bit that reads as low if the scope lacks it.</summary>
    public Wire ReadOptional(string name) => signals.ContainsKey(Scope + name) ? Read(name, 1) : tick.Constant(0);

    /// <summary>It is zero at first, and after a reset.</summary>
    public Wire State(string name, int width) => Of(builder.AddRegister(ownPrefix + name, width));

    public void Update(Wire state, Wire next) => builder.SetNext(state.Net, tick.Choose(isReset.Choose(state.Constant(0), next), state).Net);

    /// <summary>Counts the cycles in a row in which a condition holds, and is high in the first one beyond the bound.</summary>
    public Wire Outlasts(Wire condition, long bound)
    {
        var count = State("stutter", bound < uint.MaxValue ? 32 : 64);
        Update(count, condition.Choose(count + 1, count.Constant(0)));
        return condition & count.Is(bound);
    }

    public int AddMemory(string name, int width, int depth) => builder.AddMemory(ownPrefix + name, width, depth);

    public Wire ReadRow(int memory, Wire row) => Of(builder.Read(memory, row.Net));

    public void WriteRow(int memory, Wire when, Wire row, Wire value) => builder.AddWrite(memory, (IsLive & when).Net, row.Net, value.Net);

    /// <param name="when">The design fails if this holds at an edge.</param>
    /// <param name="message">Text, a wire to show in hexadecimal, or a <see cref="Count"/>.</param>
    public void Fail(Wire when, params object[] message)
    {
        var arguments = new List<NetId>();
        var pieces = new List<FormatPiece>();
        foreach (object part in message)
        {
            pieces.AddRange(part switch
            {
                Wire value => [Text("0x"), FormatPiece.Of(Conversion.Hexadecimal, Argument(value), (value.Width + 3) / 4, Padding.ZerosBefore)],
                Count count => [FormatPiece.Of(Conversion.Unsigned, Argument(count.Value))],
                _ => new[] { Text((string)part) },
            });
        }

        builder.AddEffect(EffectKind.Fail, (IsLive & when).Net, [.. arguments], [.. pieces]);

        int Argument(Wire value)
        {
            arguments.Add(value.Net);
            return arguments.Count - 1;
        }
    }

    /// <summary>Gives observers a value. The effect's one literal tells them what it is.</summary>
    public void Sample(string label, Wire when, Wire value) => builder.AddEffect(EffectKind.Sample, (IsLive & when).Net, [value.Net], Text(label));

    private static FormatPiece Text(string text) => FormatPiece.Of(Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(text)));

    private Wire Of(NetId net) => new(builder.Logic, net);

    /// <summary>Null if each step is a cycle of the checker's clock.</summary>
    private Wire? ClockOf(CheckerSpec spec)
    {
        var timebase = builder.Timebase;
        if (timebase.StepsPerCycle == 1 && (spec.Clock is null || timebase.Clocks.Any(clock => clock.Name == spec.Clock)))
        {
            return null;
        }

        var level = Find(spec.Clock ?? CheckerSpec.Top + timebase.Clocks[0].Name, 1);
        return builder.Logic.ValueOf(level.Net) is null ? level : throw new RefusalException(CheckerDiagnostics.ClockNotSeen(spec.Clock!, span));
    }

    private Wire Find(string name, int? width)
    {
        if (name.StartsWith('!'))
        {
            return ~Find(name[1..], width);
        }

        string[] paths = name.StartsWith(CheckerSpec.Top, StringComparison.Ordinal) ? [name[CheckerSpec.Top.Length..]] : [Scope + name, name];
        string path = paths.FirstOrDefault(signals.ContainsKey) ?? throw new RefusalException(CheckerDiagnostics.NoSignal(paths[0], signals.Keys, span));
        var wire = Of(signals[path].Net);
        return width is int wanted && wire.Width != wanted ? throw new RefusalException(CheckerDiagnostics.WrongWidth(path, wire.Width, wanted, span)) : wire;
    }
}

/// <summary>A value that a message shows in decimal.</summary>
internal sealed record Count(Wire Value);
