using System.Buffers;
using System.Diagnostics;
using System.Text;
using Emu.Netlists;
using Emu.Netlists.Effects;

namespace Emu.Runtime.Events;

/// <summary>Turns events into what the user sees: prints, messages, samples, progress and the verdict.</summary>
internal sealed class Transcript(Netlist netlist, RunOptions options) : IEventSink
{
    private static readonly TimeSpan ProgressPeriod = TimeSpan.FromMilliseconds(100);

    private readonly MessageFormatter?[] formatters = new MessageFormatter[netlist.Effects.Length];
    private readonly OutputBuffer output = new();
    private long progressShownAt;

    public Ending? Ending { get; private set; }

    public void Accept(long step, int effect, ReadOnlySpan<ulong> arguments)
    {
        if (Ending is not null && (Ending.Status != RunStatus.Finished || step > Ending.Step))
        {
            return;
        }

        var kind = netlist.Effects[effect].Kind;
        switch (kind)
        {
            case EffectKind.Print or EffectKind.PrintError:
                FormatterOf(effect).Write(arguments, output.For(kind == EffectKind.Print ? options.Output : options.Error));
                break;
            case EffectKind.Info or EffectKind.Warning:
                Show(kind == EffectKind.Info ? "info" : "warning", MessageOf(step, effect, arguments));
                break;
            case EffectKind.Finish:
                Ending = new Ending(RunStatus.Finished, step);
                break;
            case EffectKind.Fail or EffectKind.Refuse:
                Ending = new Ending(kind == EffectKind.Fail ? RunStatus.Failed : RunStatus.Refused, step, MessageOf(step, effect, arguments));
                break;
            case EffectKind.Sample:
                foreach (var observer in options.Observers)
                {
                    observer.OnSample(step, effect, arguments);
                }

                break;
        }

        NoticeClosedOutput(step);
    }

    public void Reach(long steps)
    {
        output.Flush();
        NoticeClosedOutput(steps - 1);
        if (options.Progress is not null && Stopwatch.GetElapsedTime(progressShownAt) >= ProgressPeriod)
        {
            progressShownAt = Stopwatch.GetTimestamp();
            options.Progress(steps / netlist.Timebase.StepsPerCycle);
        }
    }

    private void NoticeClosedOutput(long step)
    {
        if (output.IsClosed)
        {
            Ending ??= new Ending(RunStatus.OutputClosed, step);
        }
    }

    private MessageFormatter FormatterOf(int effect) => formatters[effect] ??= new MessageFormatter(netlist, netlist.Effects[effect]);

    private DesignMessage MessageOf(long step, int effect, ReadOnlySpan<ulong> arguments)
    {
        var text = new ArrayBufferWriter<byte>();
        FormatterOf(effect).Write(arguments, text);
        var origin = netlist.Effects[effect].Origin;
        string top = netlist.Scopes[0].Name;
        return new DesignMessage(
            Encoding.UTF8.GetString(text.WrittenSpan).TrimEnd('\n'),
            origin.Scope == 0 ? top : $"{top}.{netlist.PathOf(origin.Scope)}",
            origin.Span,
            step / netlist.Timebase.StepsPerCycle);
    }

    private void Show(string severity, DesignMessage message) => Encoding.UTF8.GetBytes(
        $"{severity}: {message.Message} ({message.Span}, in {message.Instance}, at cycle {message.Cycle})\n",
        output.For(options.Error));
}
