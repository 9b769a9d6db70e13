using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Runtime.Waves;

/// <summary>
/// Records a run in a wave file. Run its <see cref="Netlist"/> with it among the <see cref="RunOptions.Observers"/>,
/// and dispose it however the run ends: that completes the file.
/// </summary>
internal sealed class WaveRecorder : ISampleObserver, IDisposable
{
    private readonly WaveOptions options;
    private readonly IReporter reporter;
    private readonly Timebase timebase;
    private readonly WaveTime time;
    private readonly WaveProbes probes;
    private readonly Trace[] traces;
    private readonly ulong[] frame;
    private readonly ulong[] shown;
    private IWaveWriter? writer;

    /// <summary>In half units: the time of the latest values, and the time up to which they are known to hold.</summary>
    private long shownAt = -1;
    private long knownUntil;

    private (long Cycle, long[] Times) instants = (-1, []);

    private WaveRecorder(Netlist design, WaveOptions options, IReporter reporter)
    {
        this.options = options;
        this.reporter = reporter;
        timebase = design.Timebase;
        time = new WaveTime(timebase);
        var layout = new WaveLayout(design, options.Scopes, time.Exponent);
        probes = new WaveProbes(design, layout.Traces, options);
        traces = [.. layout.Traces.Select(nets =>
            new Trace(probes.OffsetOf(nets.Start), probes.OffsetOf(nets.High), Bits.WordCount(design[nets.Start].Width)))];
        frame = new ulong[probes.FrameWords];
        shown = new ulong[traces.Sum(trace => trace.Words)];
        writer = Open(options.File, layout.Hierarchy);
    }

    /// <summary>The design, with the effects that feed this recorder.</summary>
    public Netlist Netlist => probes.Netlist;

    /// <summary>
    /// Creates the file. Attach the recorder last, after any stimulus, to a design that was loaded with its
    /// <see cref="HighPhase"/> signals.
    /// </summary>
    /// <exception cref="RefusalException">An option is wrong, or the file cannot be made.</exception>
    public static WaveRecorder Attach(Netlist design, WaveOptions options, IReporter reporter)
    {
        Check(options);
        return new WaveRecorder(design, options, reporter);
    }

    /// <summary>Refuses what is wrong whatever the design, so that the user need not wait for it to load.</summary>
    public static void Check(WaveOptions options)
    {
        if (!IsFst(options.File) && !options.File.EndsWith(".vcd", StringComparison.OrdinalIgnoreCase))
        {
            throw new RefusalException(WaveDiagnostics.UnknownFormat(options.File));
        }

        if (options.FromCycle < 0 || options.ToCycle <= options.FromCycle)
        {
            throw new RefusalException(WaveDiagnostics.EmptyWindow(options.FromCycle, options.ToCycle));
        }
    }

    public void OnSample(long step, int effect, ReadOnlySpan<ulong> arguments)
    {
        if (effect >= probes.EffectOffsets.Count || writer is null)
        {
            return;
        }

        arguments.CopyTo(frame.AsSpan(probes.EffectOffsets[effect]));
        try
        {
            if (effect == probes.EffectOffsets.Count - 1)
            {
                ShowStep(writer, step);
            }
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            Abandon();
            throw NotWritable(cause);
        }
    }

    public void Dispose()
    {
        if (writer is null)
        {
            return;
        }

        try
        {
            using var closing = writer;
            writer = null;
            if (knownUntil > shownAt)
            {
                closing.MoveTo(time.FromHalfUnits(knownUntil));
            }
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            throw NotWritable(cause);
        }

        if (shownAt < 0 && options.FromCycle > 0)
        {
            reporter.Report(WaveDiagnostics.WindowNotReached(options.File, options.FromCycle));
        }
    }

    private static bool IsFst(string file) => file.EndsWith(".fst", StringComparison.OrdinalIgnoreCase);

    private static IWaveWriter Open(string file, WaveHierarchy hierarchy)
    {
        FileStream? stream = null;
        try
        {
            stream = new FileStream(file, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
            return IsFst(file) ? new FstWriter(stream, hierarchy) : new VcdWriter(stream, hierarchy);
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException or NotSupportedException or ArgumentException)
        {
            stream?.Dispose();
            throw new RefusalException(WaveDiagnostics.NotWritable(file, cause is DirectoryNotFoundException ? "there is no such folder" : cause.Message));
        }
    }

    /// <summary>A step sees the values that the edge before it left.</summary>
    private void ShowStep(IWaveWriter output, long step)
    {
        long cycle = Math.DivRem(step, timebase.StepsPerCycle, out long position);
        long start = 2 * timebase.Period * cycle;
        if (timebase.StepsPerCycle == 1)
        {
            Show(output, start, high: false);
            Show(output, start + timebase.Period, high: true);
            knownUntil = start + (2 * timebase.Period);
            return;
        }

        instants = instants.Cycle == cycle ? instants : (cycle, timebase.InstantsOf(cycle));
        long since = position == 0 ? start : instants.Times[position - 1];
        if (since > shownAt)
        {
            Show(output, since, high: false);
        }

        knownUntil = instants.Times[position];
    }

    private void Show(IWaveWriter output, long halfUnits, bool high)
    {
        output.MoveTo(time.FromHalfUnits(halfUnits));
        int offset = 0;
        for (int number = 0; number < traces.Length; number++)
        {
            var trace = traces[number];
            var value = frame.AsSpan(high ? trace.High : trace.Start, trace.Words);
            var before = shown.AsSpan(offset, trace.Words);
            offset += trace.Words;
            if (shownAt < 0 || value[0] != before[0] || (trace.Words > 1 && !value.SequenceEqual(before)))
            {
                value.CopyTo(before);
                output.Change(number, value);
            }
        }

        shownAt = halfUnits;
    }

    private void Abandon()
    {
        try
        {
            writer?.Dispose();
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            // The first failure is the one to tell.
        }

        writer = null;
    }

    private InfrastructureException NotWritable(Exception cause) =>
        new(WaveDiagnostics.NotWritable(options.File, FileFailure.ReasonOf(cause)), cause);

    /// <summary>Where a trace's two values lie in the frame.</summary>
    private readonly record struct Trace(int Start, int High, int Words);
}
