using System.Text;
using Emu.Frontend.Lowering;
using Emu.Frontend.Printing;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Frontend.Startup;
using Emu.Frontend.Yosys;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;

namespace Emu.Frontend;

/// <summary>
/// The way from a design as the user described it to a netlist that is ready to run:
/// preprocess, rewrite, elaborate in Yosys, lower, cache, and bind what may change from run to run.
/// </summary>
internal sealed class DesignLoader
{
    private readonly DesignSpec spec;
    private readonly ContentCache cache;
    private readonly IReporter reporter;
    private readonly CancellationToken cancellation;

    private DesignLoader(DesignSpec spec, ContentCache cache, IReporter reporter, CancellationToken cancellation)
    {
        this.spec = spec;
        this.cache = cache;
        this.reporter = reporter;
        this.cancellation = cancellation;
    }

    /// <exception cref="RefusalException">The design is wrong, or cannot be emulated exactly.</exception>
    public static Netlist Load(DesignSpec spec, ContentCache cache, IReporter reporter, CancellationToken cancellation = default) =>
        Bind(Build(spec, cache, reporter, cancellation), spec, reporter, cancellation);

    /// <summary>The slow half of <see cref="Load"/>. It serves all runs that differ only in plusargs, seeds and images.</summary>
    public static Elaboration Build(DesignSpec spec, ContentCache cache, IReporter reporter, CancellationToken cancellation)
    {
        if (spec.Sources.IsEmpty)
        {
            throw new RefusalException(SourceDiagnostics.NoSources());
        }

        var loader = new DesignLoader(spec, cache, reporter, cancellation);
        string? netlist = spec.Sources.FirstOrDefault(path => path.EndsWith(".json", StringComparison.OrdinalIgnoreCase));
        var elaboration = netlist is null ? loader.FromVerilog() : loader.FromNetlist(netlist);
        foreach (var warning in elaboration.Warnings)
        {
            reporter.Report(warning);
        }

        return elaboration;
    }

    /// <summary>The quick half: gives the state its first values, and runs the initial blocks. Any thread may call it.</summary>
    public static Netlist Bind(Elaboration elaboration, DesignSpec spec, IReporter reporter, CancellationToken cancellation)
    {
        var design = elaboration.Design with { Netlist = FirstValues.Apply(elaboration.Design, spec.Init, spec.Seed) };
        return StartupMachine.Run(elaboration.Startup, design, spec, reporter, cancellation);
    }

    private Elaboration FromVerilog()
    {
        var sources = SourceSet.Read(spec);
        IYosys yosys = spec.NativeYosys is { } program ? new NativeYosys(program, spec.WorkingDirectory) : new EmbeddedYosys(cache, reporter);
        return Cached([sources.ContentKey(), yosys.Identity], warnings => Elaborate(sources, yosys, [], warnings));
    }

    private Elaboration Elaborate(SourceSet sources, IYosys yosys, HashSet<SourceSpan> longLoops, WarningList warnings)
    {
        var sites = new TaskSites { LongLoops = [.. longLoops] };
        var text = LargeStack.Run(() => DesignRewriter.Rewrite(sources, spec, sites, warnings));
        Elaboration elaboration;
        using (reporter.Working($"Elaborating {sources.Top.Name}"))
        {
            byte[] json = new Elaborator(yosys, text, sources.Top.Name!, spec.HostModules).Run(cancellation);
            elaboration = Lower(json, LoweringOptions.For(spec) with { Locate = text.Locate }, sites, warnings);
        }

        return sites.LongLoops.Count == longLoops.Count ? elaboration : Elaborate(sources, yosys, sites.LongLoops, warnings);
    }

    private Elaboration FromNetlist(string path)
    {
        if (spec.Sources.Length > 1 || !spec.Parameters.IsEmpty)
        {
            throw new RefusalException(SourceDiagnostics.NetlistWithSources(path));
        }

        byte[] json = Encoding.Latin1.GetBytes(SourceText.Read(path, spec.WorkingDirectory));
        return Cached(
            [ContentCache.KeyOf(json), spec.Top ?? ""],
            warnings => Lower(json, LoweringOptions.For(spec) with { Top = spec.Top }, new TaskSites(), warnings));
    }

    private Elaboration Lower(byte[] json, LoweringOptions options, TaskSites sites, WarningList warnings)
    {
        var decoder = new StartupCollector(sites, new TaskDecoder(sites, warnings));
        var design = DesignLowering.Lower(json, options with { Presets = decoder }, decoder, warnings, cancellation);
        var signals = design.Netlist.Signals.RemoveAll(signal => signal.Name.Contains(Grammar.Private, StringComparison.Ordinal));
        return new Elaboration(design with { Netlist = design.Netlist with { Signals = signals } }, decoder.Finish(design.Netlist), [.. warnings.All]);
    }

    /// <summary>The key holds the identity of this very build, since any change to it may change a netlist.</summary>
    private Elaboration Cached(string[] content, Func<WarningList, Elaboration> elaborate)
    {
        string name = ContentCache.KeyOf(
        [
            typeof(DesignLoader).Module.ModuleVersionId.ToString(),
            typeof(Netlist).Module.ModuleVersionId.ToString(),
            ContentCache.KeyOf(content),
            ContentCache.KeyOf(spec.Parameters.Select(parameter => $"{parameter.Key}={parameter.Value}").Order(StringComparer.Ordinal)),
            LoweringOptions.For(spec).Key(),
        ]);
        Elaboration? fresh = null;
        string path = cache.GetOrCreate(CacheArea.Netlists, name, Create, cancellation);
        try
        {
            return fresh ?? Elaboration.Read(path);
        }
        catch (Exception cause) when (cause is InvalidDataException or FileNotFoundException)
        {
            File.Delete(path);
            path = cache.GetOrCreate(CacheArea.Netlists, name, Create, cancellation);
            return fresh ?? Elaboration.Read(path);
        }

        void Create(string target)
        {
            fresh = elaborate(new WarningList(reporter));
            fresh.Write(target);
        }
    }

    /// <summary>Keeps warnings for the cache, each once however many instances cause it.</summary>
    private sealed class WarningList(IReporter progress) : IReporter
    {
        private readonly OrderedDictionary<string, Diagnostic> warnings = [];

        public IEnumerable<Diagnostic> All => warnings.Values;

        public void Report(Diagnostic diagnostic) => warnings.TryAdd(diagnostic.ToString(), diagnostic);

        public IDisposable? Working(string activity) => progress.Working(activity);
    }
}
