using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Running;

namespace Emu.Farm.Running;

/// <summary>What the workers share of one distinct design. Its cut is chosen once, so all its tests use the same kernels.</summary>
internal sealed record RunKit(Mould Mould, Assignment? Assignment);

/// <summary>Gives each trial a whole run of its own, as cut designs and clusters need.</summary>
internal sealed class RunWorker(Dispatcher dispatcher, Shelf<RunKit> kits, EngineFactory engines, IRunner runner, string runId)
{
    public void Work()
    {
        while (dispatcher.Take(null) is { } test)
        {
            Ended run;
            TestLog log;
            try
            {
                using (log = dispatcher.Open(test))
                {
                    run = Run(test, log);
                }
            }
            catch (Exception cause) when (Dispatcher.IsMishap(cause))
            {
                dispatcher.Fail(test.Trial, cause);
                continue;
            }

            dispatcher.Conclude(test, run, log);
        }
    }

    private Ended Run(Prepared test, TestLog log)
    {
        var setup = test.Trial.Test.Setup;
        if (setup.Options.Cycles <= test.FirstCycle)
        {
            return new Ended(RunStatus.Limit, test.FirstCycle, 0, null);
        }

        // The JIT would compile the design anew for each test.
        var options = setup.Options with
        {
            Engine = setup.Options.Engine == EngineKind.Fastest ? EngineKind.Native : setup.Options.Engine,
            Nodes = runner.HasNodes ? setup.Options.Nodes : 0,
        };
        var kit = kits.For(test).Get(() => MakeKit(test, options));
        var design = kit.Mould.Cast(test.Design);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(dispatcher.Cancellation);
        bool hasBegun = false;
        options = options with
        {
            Assignment = kit.Assignment,
            Restore = Boot.At(test.FirstCycle, design),
            Output = log.Output,
            Error = log.Error,
            Progress = _ => StartClock(),
            Reporter = SilentReporter.Instance,
        };
        var result = runner.Run(design, options, ContentCache.KeyOf(runId, test.Trial.ToString(), test.Key), ending.Token);
        if (result.Status == RunStatus.Interrupted)
        {
            dispatcher.Cancellation.ThrowIfCancellationRequested();
            if (result.Rollbacks > 0)
            {
                // The clock ran on while the job had no nodes, so the limit says nothing about the design.
                throw new InfrastructureException(FarmDiagnostics.TimeLost());
            }
        }

        return new Ended(result.Status, result.Cycles, result.Duration.TotalSeconds, result.Failure);

        // Neither a compiler nor a queue counts against the time limit.
        void StartClock()
        {
            if (!hasBegun && setup.Timeout is { } timeout)
            {
                ending.CancelAfter(timeout);
            }

            hasBegun = true;
        }
    }

    private RunKit MakeKit(Prepared first, RunOptions options)
    {
        var form = Pruning.UnobservableState(first.Design);
        var division = options.IsCut ? CutChoice.Divide(form, options, engines, dispatcher.Cancellation) : null;
        return new RunKit(new Mould(first.Design, division?.Design ?? form), division?.Assignment);
    }
}
