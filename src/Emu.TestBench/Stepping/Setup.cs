using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.State;
using Emu.Netlists.Storage;
using Emu.Runtime;
using Emu.Runtime.Waves;
using Emu.TestBench.Models;

namespace Emu.TestBench.Stepping;

/// <summary>The way from a bench's arguments to a machine, and the owner of all that is made on that way.</summary>
internal sealed class Setup : IDisposable
{
    private readonly Stack<IDisposable> owned = [];
    private readonly HashSet<string> drivenByEmu = [];

    public Setup(BenchOptions options, IEnumerable<string> arguments)
    {
        Options = options;
        Messages = new TextSink(options.Error);
        try
        {
            Machine = Build(Settings.Read(arguments, [.. DesignFlags.All, RunFlags.Engine], options.WorkingDirectory));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public BenchOptions Options { get; }

    public TextSink Messages { get; }

    public Machine Machine { get; }

    /// <summary>Whether a register is the level of a clock or a reset, and not one of the design's own.</summary>
    public bool IsDrivenByEmu(Register register) => register.Origin.Scope == 0 && drivenByEmu.Contains(register.Name);

    public void Dispose()
    {
        // Each is disposed even if one before it throws, as a wave file on a full disk does.
        if (owned.TryPop(out var latest))
        {
            try
            {
                latest.Dispose();
            }
            finally
            {
                Dispose();
            }
        }
    }

    private static EngineKind EngineOf(Settings settings) => settings.Last(RunFlags.Engine)?.Value switch
    {
        "interp" => EngineKind.Interpreter,
        "jit" => EngineKind.Jit,
        "native" => EngineKind.Native,
        _ => EngineKind.Fastest,
    };

    private Machine Build(Settings settings)
    {
        foreach (var setting in StimulusFlags.Driving.Select(settings.Last).OfType<Setting>())
        {
            Messages.Report(BenchDiagnostics.KeyNotUsed(setting.Name, setting.Span));
        }

        var cache = ContentCache.ForUser();
        bool hasModels = Options.Models.Count > 0;
        var spec = DesignSettings.ToSpec(settings) with
        {
            HostModules = [.. Options.Models.Keys.Order(StringComparer.Ordinal)],
            NameHighPhase = hasModels || Options.Waves is not null,
        };
        var design = DesignLoader.Load(spec, cache, Messages);
        drivenByEmu.UnionWith(design.Timebase.Clocks.Select(clock => clock.Name).Concat(spec.Resets.Select(reset => reset.Name)));
        design = hasModels ? ModelNetwork.Prepare(design) : design;
        var wiring = new Wiring(design, [.. spec.HostModules.SelectMany(module => ModelsOf(design, module))]);

        var run = new RunOptions { Output = new TextSink(Options.Output), Error = Messages };
        if (Options.Waves is not null)
        {
            var recorder = Own(WaveRecorder.Attach(design, new WaveOptions(Path.Combine(Options.WorkingDirectory, Options.Waves)), Messages));
            design = recorder.Netlist;
            run = run with { Observers = [recorder] };
        }

        return new Machine(design, Own(new EngineFactory(cache, Messages).Create(design, EngineOf(settings))), wiring, run);
    }

    private List<ModelEngine> ModelsOf(Netlist design, string module)
    {
        var scopes = Enumerable.Range(1, design.Scopes.Length - 1).Where(scope => design.Scopes[scope].Module == module);
        var models = scopes.Select(scope => Own(new ModelEngine(design, scope, Options.Models[module]))).ToList();
        return models.Count > 0 ? models : throw new BenchException(BenchDiagnostics.NoInstance(module));
    }

    private T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Push(resource);
        return resource;
    }
}
