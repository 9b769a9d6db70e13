using System.Runtime.CompilerServices;
using Emu.Cli.Commands;
using Emu.Cli.Nodes;
using Emu.Cli.Reports;
using Emu.Cli.Terminal;
using Emu.Cluster;
using Emu.Cluster.Control;
using Emu.Cluster.V1;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;

namespace Emu.Cli.Jobs;

/// <summary><c>emu run</c> on a standing cluster.</summary>
internal static class ClusterRun
{
    /// <summary>What there is to end a job in after Ctrl-C, before this process is ended.</summary>
    public static TimeSpan TimeToCancel => Interruption.UsualDeadline * 0.8;

    public static Option Detach { get; } = Option.Switch("--detach", "Print the job's number, and leave it to run");

    public static OptionGroup Group { get; } =
        new("Cluster", [ClientFlags.Cluster with { Help = "Run on a standing cluster: any node of it, or several with commas" }, ClientFlags.Certs, Detach]);

    public static bool IsWanted(Settings settings) => settings.Has(ClientFlags.Cluster) || settings.Has(Detach);

    /// <summary>It is never inlined, so that a run here loads none of gRPC.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Summary Perform(Settings settings, Session session)
    {
        bool detaches = settings.Has(Detach);
        Option[] files = [SummaryFile.Option, StimulusFlags.Waves, SnapshotSettings.Save, SnapshotSettings.Checkpoints];
        if (detaches && files.Select(settings.Last).FirstOrDefault(file => file is not null) is { } unwritable)
        {
            throw new RefusalException(StandingDiagnostics.NeedsClient(unwritable.Name));
        }

        // A wrong address shows before the design takes its time to load.
        using var client = new ControlClient(ClientFlags.ToTargets(settings), session.Screen);
        client.DescribeAsync(session.Cancellation).GetAwaiter().GetResult();
        return Emulation.Perform(settings, session, isRemote: true, execute: (_, netlist, options) =>
            RunAsync(client, netlist, options, detaches, session).GetAwaiter().GetResult());
    }

    private static async Task<Summary> RunAsync(ControlClient client, Netlist netlist, RunOptions options, bool detaches, Session session)
    {
        var run = new RemoteRun(client, session.Screen);

        // Whoever fetches the job later may want what was not asked for now.
        var order = options with { HashState = true, SaveState = options.Cycles is not null && (options.SaveState || detaches) };
        var job = await run.SubmitAsync(netlist, order, new EngineFactory(session.Cache, session.Screen), session.Cancellation);
        if (detaches)
        {
            session.Print($"{job.Id}");
            return new Summary(ExitStatus.Success, session.Screen.IsTerminal ? [StandingDiagnostics.GoesOn(job.Id)] : []);
        }

        var submittedAt = DateTime.UtcNow;
        if (await FollowAsync(run, job.Id, options, session) is not { } last)
        {
            return new Summary(ExitStatus.Interrupted, [StandingDiagnostics.GoesOn(job.Id)]);
        }

        var summary = JobOutcome.Of(last.Summary, last.Result);
        var result = summary.Run! with
        {
            FirstCycleAt = submittedAt + (summary.Run.FirstCycleAt - summary.LaunchedAt!.Value),
            Snapshot = options.SaveState && last.Summary.State == JobState.Limit ? await run.FetchSnapshotAsync(job.Id, session.Cancellation) : null,
        };
        return run.IsOutputClosed
            ? Summary.Of(result with { Status = RunStatus.OutputClosed }) with { Handshakes = summary.Handshakes }
            : summary with { Run = result, LaunchedAt = null };
    }

    /// <summary>
    /// Ctrl-C and a closed output end the job, as they would a run here. Any other signal means only that this process
    /// must go, with its terminal or its machine, and then the result is null.
    /// </summary>
    private static async Task<FollowReply?> FollowAsync(RemoteRun run, long job, RunOptions options, Session session)
    {
        try
        {
            if (await run.FollowAsync(job, options, waits: true, session.Cancellation) is { Result: not null } last)
            {
                return last;
            }
        }
        catch (OperationCanceledException) when (!session.IsCtrlC())
        {
            return null;
        }
        catch (OperationCanceledException)
        {
            // The job is cancelled below.
        }

        using var deadline = new CancellationTokenSource(TimeToCancel);
        try
        {
            return await run.CancelAsync(job, options, deadline.Token);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
