using Emu.Cli.Commands;
using Emu.Cli.Reports;
using Emu.Fpga.Refinements;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Waves;

namespace Emu.Cli.Platforms;

/// <summary>The modules that <c>--replace</c> names, which are among the design's sources, and the checks that they must pass.</summary>
internal sealed class UserNodes
{
    private const int RandomCycles = 200_000;
    private const int DefaultProofCycles = 12;
    private const string DefaultWaves = "counterexample.vcd";

    private readonly Settings settings;
    private readonly Session session;
    private readonly EngineFactory engines;
    private readonly List<(string Path, TokenNode Node)> nodes = [];

    public UserNodes(Settings settings, DesignSpec spec, Session session)
    {
        this.settings = settings;
        this.session = session;
        engines = new EngineFactory(session.Cache, session.Screen);
        foreach (var setting in settings.FlagsOrFile(PlatformFlags.Replace))
        {
            var (first, second) = setting.AsPair();
            var (path, module) = second is null ? ("", first.Trim()) : (first.Trim(), second.Trim());
            if (module.Length == 0 || (path.Length == 0 && settings.Has(PlatformFlags.Platform)) || nodes.Exists(node => Overlap(node.Path, path)))
            {
                throw setting.Refuse("PATH=MODULE, once for an instance and for none inside it");
            }

            var alone = spec with { Top = module, Parameters = spec.Parameters.Clear(), Clocks = [], Resets = [] };
            nodes.Add((path, new TokenNode(DesignLoader.Load(alone, session.Cache, session.Screen, session.Cancellation))));
        }

        static bool Overlap(string one, string other) =>
            $"{one}.".StartsWith($"{other}.", StringComparison.Ordinal) || $"{other}.".StartsWith($"{one}.", StringComparison.Ordinal);
    }

    public static Option ProofCycles { get; } =
        new("--proof-cycles", null, "N", ValueShape.Number, $"The host cycles that the bounded proof covers (default: {DefaultProofCycles})");

    /// <summary>What the design must be loaded with.</summary>
    public ImmutableArray<string> Borders =>
        [.. nodes.Where(each => each.Path.Length > 0).SelectMany(each => each.Node.Ports.Select(port => $"{each.Path}.{port}"))];

    /// <summary><c>emu verify --replace</c>.</summary>
    public static Summary Verify(Settings settings, Session session)
    {
        FlagRules.AllowOnly(
            settings,
            [.. DesignFlags.All, PlatformFlags.Replace, ProofCycles, StimulusFlags.Waves, SummaryFile.Option],
            flag => CommandDiagnostics.DoesNotGoWith(flag, PlatformFlags.Replace.Flag, "with it, verify checks only that module, and runs no design"));
        string waves = settings.Last(StimulusFlags.Waves)?.AsPath() ?? DefaultWaves;
        WaveRecorder.Check(new WaveOptions(waves));
        var spec = DesignSettings.ToSpec(settings);
        var nodes = new UserNodes(settings, spec, session);
        var design = DesignLoader.Load(spec with { Borders = nodes.Borders }, session.Cache, session.Screen, session.Cancellation);
        foreach (var (_, replacement) in nodes.Match(design))
        {
            var miter = new Miter(replacement.Original, replacement.Node);
            if (nodes.Check(miter, replacement) is { } finding)
            {
                string file = OutputFile.Check(StimulusFlags.Waves.Flag, waves, OutputFile.InputsOf(settings), settings.WorkingDirectory);
                CounterExample.Write(miter, finding, file, nodes.engines, session.Cancellation);
                return new Summary(ExitStatus.DesignFailed, [(finding with { WaveFile = waves }).ToDiagnostic(replacement.Node.Name)]);
            }
        }

        return new Summary(ExitStatus.Success, []);
    }

    /// <summary>By scope, each with its speed.</summary>
    /// <exception cref="RefusalException">One fails its check.</exception>
    public ImmutableArray<(int Scope, Replacement Replacement)> Checked(Netlist design) => [.. Match(design).Select(each =>
    {
        var miter = new Miter(each.Replacement.Original, each.Replacement.Node);
        return Check(miter, each.Replacement) is { } finding
            ? throw new RefusalException(finding.ToDiagnostic(each.Replacement.Node.Name))
            : each with { Replacement = each.Replacement with { Cycles = new NodeCheck(miter, engines, session.Cancellation).MeasureCycles() } };
    })];

    private IEnumerable<(int Scope, Replacement Replacement)> Match(Netlist design)
    {
        foreach (var (path, node) in nodes)
        {
            int scope = path.Length == 0 ? 0 : PlatformFlags.Find(design, path)[0];
            var original = scope == 0 ? design : Socket.OriginalAt(design, scope, node);
            node.CheckPorts(original);
            yield return (scope, new Replacement(path, original, node));
        }
    }

    /// <summary>The proof comes first, since its counter-examples are the shortest.</summary>
    private Finding? Check(Miter miter, Replacement replacement)
    {
        int cycles = (int)(settings.Last(ProofCycles)?.AsNumber(1, 1000) ?? DefaultProofCycles);
        var check = new NodeCheck(miter, engines, session.Cancellation);
        Finding? finding;
        using (session.Screen.Working($"checking {replacement.Node.Name}"))
        {
            finding = check.Prove(cycles) ?? check.Simulate(RandomCycles);
        }

        if (finding is null)
        {
            string original = replacement.Path.Length > 0 ? replacement.Path : replacement.Original.Scopes[0].Name;
            session.Screen.Tell(
                $"verified: {replacement.Node.Name} gives the tokens of {original}, has no extraneous dependencies and is self-cleaning,"
                + $" in all runs of {cycles} host cycles and in {RandomCycles:N0} under random stalls");
        }

        return finding;
    }
}
