using System.Buffers;
using System.Text;
using Emu.Netlists;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;

namespace Emu.Frontend.Tests.Loading;

/// <summary>What a netlist does on the reference interpreter.</summary>
/// <param name="Output">Its standard output, one byte to a character.</param>
/// <param name="Messages">Its other effects, each as <c>KIND PLACE INSTANCE @STEP: TEXT</c>.</param>
/// <param name="Ending">The effect that stopped it, if any did.</param>
internal sealed record Outcome(string Output, List<string> Messages, EffectKind? Ending)
{
    public static Outcome Of(Netlist netlist, long mostSteps = 1000)
    {
        using var engine = new Interpreter(netlist);
        var layout = new EventLayout(netlist);
        var output = new StringBuilder();
        var messages = new List<string>();
        EffectKind? ending = null;
        while (ending is null && engine.Step < mostSteps)
        {
            engine.Advance(mostSteps - engine.Step);
            for (var events = engine.Events; !events.IsEmpty && ending is null or EffectKind.Finish; events = events[layout.LengthOf((int)events[1])..])
            {
                var effect = netlist.Effects[(int)events[1]];
                var bytes = new ArrayBufferWriter<byte>();
                new MessageFormatter(netlist, effect).Write(events[EventLayout.HeaderWords..], bytes);
                string text = Encoding.Latin1.GetString(bytes.WrittenSpan);
                ending = effect.Stops ? effect.Kind : ending;
                if (effect.Kind == EffectKind.Print)
                {
                    output.Append(text);
                }
                else if (effect.Kind != EffectKind.Finish)
                {
                    messages.Add($"{effect.Kind} {effect.Origin.Span} {netlist.PathOf(effect.Origin.Scope)} @{events[0]}: {text}");
                }
            }

            engine.ClearEvents();
        }

        return new Outcome(output.ToString(), messages, ending);
    }
}
