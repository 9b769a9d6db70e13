using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Runtime.Waves;

/// <summary>
/// Adds one sampling effect for each scope, so that each partition of a cut samples what it owns.
/// Side by side, their arguments make a frame: all that one step shows.
/// </summary>
internal sealed class WaveProbes
{
    private const string RegisterPrefix = "$waves.";
    private const string StepRegister = RegisterPrefix + "step";
    private const int StepWidth = 64;

    private readonly Dictionary<NetId, int> netOffsets = [];

    public WaveProbes(Netlist design, IReadOnlyList<TraceNets> traces, WaveOptions options)
    {
        var builder = NetlistBuilder.Extending(design);
        var enable = InWindow(builder, options);
        var probes = new List<Effect>();
        foreach (var scope in traces.GroupBy(trace => trace.Scope))
        {
            EffectOffsets.Add(FrameWords);
            var arguments = ImmutableArray.CreateBuilder<NetId>();
            foreach (var net in scope.SelectMany(trace => new[] { trace.Start, trace.High }).Where(net => netOffsets.TryAdd(net, FrameWords)))
            {
                arguments.Add(net);
                FrameWords += Bits.WordCount(design[net].Width);
            }

            probes.Add(new Effect(EffectKind.Sample, enable, arguments.ToImmutable(), [], new Origin(scope.Key)));
        }

        // Nothing shows after a failure, even in its own step, and that is the step that the user most wants to see.
        builder.Effects.InsertRange(0, probes);
        Netlist = builder.Build();
    }

    /// <summary>The design with the probes as its first effects.</summary>
    public Netlist Netlist { get; }

    public int FrameWords { get; }

    /// <summary>Where each probe's arguments lie in a frame.</summary>
    public List<int> EffectOffsets { get; } = [];

    /// <summary>Whether a register only counts the window, and so is no part of the design's state.</summary>
    public static bool IsOwn(Register register) => register.Name.StartsWith(RegisterPrefix, StringComparison.Ordinal);

    /// <summary>One of its own registers, for a run that begins at a later step.</summary>
    public static Register AtStep(Register register, long step) => register.Name == StepRegister ? register with { Initial = step } : register;

    public int OffsetOf(NetId net) => netOffsets[net];

    /// <summary>The bounds are first values, so another window needs no other kernel.</summary>
    private static NetId InWindow(NetlistBuilder builder, WaveOptions options)
    {
        var logic = builder.Logic;
        if (options is { FromCycle: 0, ToCycle: null })
        {
            return logic.Bit(true);
        }

        var step = builder.AddRegister(StepRegister, StepWidth);
        builder.SetNext(step, logic.Add(step, logic.Constant(StepWidth, 1)));
        return logic.And(logic.Not(logic.Less(step, Bound("from", options.FromCycle))), logic.Less(step, Bound("to", options.ToCycle ?? long.MaxValue)));

        NetId Bound(string name, long cycle) =>
            builder.AddRegister(RegisterPrefix + name, StepWidth, builder.Timebase.StepsIn(cycle));
    }
}
