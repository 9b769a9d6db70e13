using System.Globalization;
using System.Text;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Startup;

/// <summary>
/// Carries what initial blocks print into the run, as effects of its first step. There is an effect for all that they
/// <i>might</i> say, enabled by a register, so the logic is the same whatever they did say.
/// </summary>
internal sealed class StartupMessages
{
    private const int MostMebibytes = 64;

    private readonly OrderedDictionary<(EffectKind Kind, Origin Origin), StringBuilder?> slots = [];
    private long bytes;

    public StartupMessages(Netlist logic)
    {
        foreach (var effect in logic.Effects.Where(effect => effect.Kind != EffectKind.Sample).OrderBy(effect => effect.Kind))
        {
            slots.TryAdd(SlotOf(effect), null);
        }
    }

    public bool HasStopped { get; private set; }

    /// <exception cref="RefusalException">There is too much text, as from a loop that does not end.</exception>
    public void Add(Effect effect, string text)
    {
        if (HasStopped)
        {
            return;
        }

        bytes += text.Length + 1;
        if (bytes > MostMebibytes << 20)
        {
            throw new RefusalException(SourceDiagnostics.EndlessStartupText(MostMebibytes, effect.Origin.Span));
        }

        var slot = slots[SlotOf(effect)];
        bool isRepeatedNotice = slot is not null && effect.Kind is EffectKind.Info or EffectKind.Warning;
        slots[SlotOf(effect)] = (slot ?? new StringBuilder()).Append(isRepeatedNotice ? "\n" : "").Append(text);
        HasStopped = effect.Stops;
    }

    /// <summary>The messages follow the design's first effects, which are those of its plain initial blocks.</summary>
    public Netlist AddTo(Netlist design, int initialEffects)
    {
        if (slots.Count == 0)
        {
            return design;
        }

        var builder = NetlistBuilder.Extending(design);
        var logic = builder.Logic;
        var running = logic.Bit(true);
        builder.Effects.RemoveRange(initialEffects, design.Effects.Length - initialEffects);
        foreach (var (index, ((kind, origin), text)) in slots.Index())
        {
            logic.Origin = origin;
            var said = builder.AddRegister(string.Create(CultureInfo.InvariantCulture, $"{Grammar.Private}said{index}"), 1, text is null ? 0 : 1);
            builder.SetNext(said, logic.Bit(false));
            builder.AddEffect(kind, said, [], FormatPiece.Of(text?.ToString() ?? ""));
            running = kind == EffectKind.Finish ? logic.Not(said) : running;
        }

        // After a $finish at time zero, no clock edge comes.
        foreach (var effect in design.Effects.Skip(initialEffects))
        {
            logic.Origin = effect.Origin;
            builder.Effects.Add(effect with { Enable = logic.And(effect.Enable, running) });
        }

        return builder.Build();
    }

    /// <summary>All text for one stream shares an effect, which keeps its order. A message that shows its place has its own.</summary>
    private static (EffectKind, Origin) SlotOf(Effect effect) =>
        (effect.Kind, effect.Kind is EffectKind.Print or EffectKind.PrintError or EffectKind.Finish ? default : effect.Origin);
}
