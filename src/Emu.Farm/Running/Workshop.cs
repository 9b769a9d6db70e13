using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Reflection;
using System.Runtime.InteropServices;
using Emu.Farm.Suites;
using Emu.Frontend;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime.Stimulus;

namespace Emu.Farm.Running;

/// <summary>A trial that is ready to run.</summary>
/// <param name="Design">Its initial values are the state at the first cycle.</param>
/// <param name="FirstCycle">Zero, or the cycle of its common start.</param>
/// <param name="Key">A hash of all that its result follows from.</param>
internal sealed record Prepared(Trial Trial, Netlist Design, long FirstCycle, string Key);

/// <summary>
/// Makes the netlists of trials. It elaborates each design once, and boots each common start once. Any thread may call it.
/// </summary>
internal sealed class Workshop(ContentCache cache, EngineFactory engines, IReporter reporter, CancellationToken cancellation)
{
    /// <summary>Another build may have corrected a result.</summary>
    private static readonly string Build = typeof(Workshop).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    private readonly ConcurrentDictionary<(string Key, bool ForWaves), Once<(Elaboration Elaboration, string Hash)>> designs = [];
    private readonly ConcurrentDictionary<string, Once<Boot>> boots = [];
    private readonly IReporter sparing = new SparingReporter(reporter);

    /// <summary>Does the slow work that a test shares with others, so that its mistakes show before any test runs.</summary>
    public void Warm(Test test)
    {
        Elaborate(test, forWaves: false);
        BootOf(test);
    }

    /// <exception cref="RefusalException">A file, a plusarg or the limit of this trial is wrong.</exception>
    public Prepared Prepare(Trial trial, bool forWaves = false)
    {
        var design = Bind(trial.Test, trial.Test.DesignFor(trial.Seed), trial.Test.Setup.Stimulus, forWaves);
        var boot = BootOf(trial.Test);
        if (boot is not null && trial.Test.Setup.Options.Cycles is long limit && limit <= boot.Cycle)
        {
            throw new RefusalException(FarmDiagnostics.LimitNotPastStart(limit, boot.Cycle, trial.Test.Span));
        }

        design = boot?.Under(design) ?? design;
        long firstCycle = boot?.Cycle ?? 0;
        return new Prepared(trial, design, firstCycle, KeyOf(trial, design, firstCycle));
    }

    private (Elaboration Elaboration, string Hash) Elaborate(Test test, bool forWaves) => designs.GetOrAdd((test.DesignKey, forWaves), _ => new()).Get(() =>
    {
        var elaboration = DesignLoader.Build(test.Setup.Design with { NameHighPhase = forWaves }, cache, sparing, cancellation);
        return (elaboration, ContentCache.KeyOf(NetlistWriter.ToBytes(elaboration.Design.Netlist)));
    });

    private Netlist Bind(Test test, DesignSpec spec, StimulusOptions? stimulus, bool forWaves)
    {
        var design = DesignLoader.Bind(Elaborate(test, forWaves).Elaboration, spec, sparing, cancellation);
        return stimulus is null ? design : Stimuli.Apply(design, stimulus, sparing);
    }

    private Boot? BootOf(Test test) => test.Start is not { } start ? null : boots.GetOrAdd(start.Key, _ => new()).Get(() =>
        Boot.Reach(Bind(test, start.Boot.Design, start.Boot.Stimulus, forWaves: false), start, engines, sparing, cancellation));

    /// <summary>The first values stand for programs, images and plusargs, and the texts for what the initial blocks printed.</summary>
    private string KeyOf(Trial trial, Netlist design, long firstCycle)
    {
        var hash = new XxHash128();
        AddText($"{Build} {firstCycle}");
        AddText(trial.Test.SettingsKey + Elaborate(trial.Test, forWaves: false).Hash);
        foreach (var register in design.Registers)
        {
            Add(register.Initial.ToByteArray());
        }

        foreach (var (index, memory) in design.Memories.Index())
        {
            foreach (var segment in memory.Contents.Segments)
            {
                Add(MemoryMarshal.AsBytes<long>([index, segment.Address]));
                Add(MemoryMarshal.AsBytes(segment.Words.AsSpan()));
            }
        }

        foreach (var piece in design.Effects.SelectMany(effect => effect.Format))
        {
            AddText(piece.Literal);
        }

        if (trial.Test.Criteria.GoldenPath(trial.Seed) is { } golden && File.Exists(golden))
        {
            using var file = File.OpenRead(golden);
            hash.Append(file);
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());

        void AddText(string text) => Add(MemoryMarshal.AsBytes(text.AsSpan()));

        void Add(ReadOnlySpan<byte> bytes)
        {
            hash.Append(MemoryMarshal.AsBytes<int>([bytes.Length]));
            hash.Append(bytes);
        }
    }
}
