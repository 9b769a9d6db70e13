using Emu.Cli.Commands;
using Emu.Cli.Fpga;
using Emu.Cli.Reports;
using Emu.Cli.Terminal;
using Emu.Fpga.Build;
using Emu.Fpga.Mapping;
using Emu.Fpga.Offloading;
using Emu.Fpga.Refinements;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Runtime;
using Emu.Runtime.Checkers;
using Emu.Runtime.Stimulus;

namespace Emu.Cli.Platforms;

/// <summary>What <c>plan</c>, <c>fpga build</c> and <c>run</c> do with a platform. The same settings give all three the same plan.</summary>
internal static class PlatformWork
{
    public static Sweep Plan(Settings settings, IEnumerable<Option> own, Session session) => Plan(settings, PlatformFlags.ToRequest(settings, own), session);

    public static void Build(Settings settings, Option destination, Session session)
    {
        var folder = new OutFolder(FpgaFlags.Require(settings, destination));
        var plan = Plan(settings, [destination], session).Chosen.Plan!;
        var folders = plan.Platform.Devices.Select(device => folder.Inside(device.Name)).ToList();
        ImmutableArray<Emu.Fpga.ShellDesign> shells = [.. folders.Select((_, device) => plan.ShellOf(device))];
        foreach (var (own, shell) in folders.Zip(shells))
        {
            own.Begin(plan.FilesOf(shell), plan.BoardOf(shell));
        }

        if (plan.Platform.Board is not { } board)
        {
            session.Print($"Verilog: {string.Join(", ", folders)}\nThe platform names no board, so the bitstreams are for your own tools to build.");
            return;
        }

        var reports = plan.Build(shells, new ToolChain(session.Cache, new StageLog(session.Screen)), session.Cancellation);
        foreach (var (device, report) in reports.Index())
        {
            folders[device].Write(report);
            session.Print($"{report}\nThe plan estimated {plan.Used[device].Luts:N0} logic cells and {plan.Used[device].BlockRams} block RAMs");
            session.Print(report.Shortfall is null ? $"Bitstream: {folders[device].Write(board, report.Bitstream)}\n" : "");
        }

        if (reports.Select(report => report.Shortfall).OfType<Diagnostic>().ToList() is [_, ..] shortfalls)
        {
            throw new RefusalException(shortfalls);
        }
    }

    public static Summary Run(Settings settings, Session session)
    {
        bool isVirtual = settings.Has(PlatformFlags.Virtual);
        var request = PlatformFlags.ToRequest(settings, [PlatformFlags.Virtual, RunFlags.Cycles, RunFlags.Engine, SummaryFile.Option]);
        PlatformRun.Check(request.Platform, isVirtual);
        var asked = RunSettings.ToOptions(settings, session.Screen);
        var plan = Plan(settings, request, session).Chosen.Plan!;

        var handshakes = new HandshakeCounts(plan.Design);
        using var progress = new ProgressLine(session.Screen, asked.Cycles);
        var options = new RunOptions
        {
            Cycles = asked.Cycles,
            Engine = asked.Engine,
            Reporter = session.Screen,
            Output = session.Output,
            Error = session.Screen.Error,
            Progress = progress.Show,
            Observers = handshakes.All.IsEmpty ? [] : [handshakes],
        };
        var run = new PlatformRun(plan, new EngineFactory(session.Cache, session.Screen), session.Cancellation);
        var result = (isVirtual ? run.OnVirtualBoards(options) : run.OnBoards(options)) with { Pace = null };
        if (session.Screen.IsTerminal && run.MeasuredHostCycles is { } measured)
        {
            session.Screen.Tell($"{measured:F2} host cycles for each target cycle; {plan.HostCycles:F2} were predicted");
        }

        return Summary.Of(result) with { Handshakes = handshakes.All, Details = json => PlatformJson.Write(json, plan, run.MeasuredHostCycles) };
    }

    private static Sweep Plan(Settings settings, PlatformRequest request, Session session)
    {
        var stimulus = StimulusSettings.ToStimulus(settings);
        var spec = DesignSettings.ToSpec(settings);
        var nodes = new UserNodes(settings, spec, session);
        var design = DesignLoader.Load(spec with { KeepsPairsAlike = true, Borders = nodes.Borders }, session.Cache, session.Screen, session.Cancellation);
        design = stimulus is null ? design : Stimuli.Apply(design, stimulus, session.Screen);

        var replaced = nodes.Checked(design);
        design = replaced.Aggregate(design, (whole, each) => Socket.Insert(whole, each.Scope, each.Replacement));
        request = request with
        {
            Places = PlatformFlags.ToPlaces(settings, design, replaced.Select(each => each.Scope)),
            Replacements = [.. replaced.Select(each => each.Replacement)],
        };

        using var working = session.Screen.Working($"synthesising and mapping for {request.Platform.Name}");
        var estimator = new Estimator(request.Platform.Family, session.Cache, session.Screen, session.Cancellation);
        return new PlatformPlanner(Pruning.UnobservableState(design with { Outputs = [] }), request, estimator.Of, session.Cancellation).Sweep();
    }
}
