using System.Diagnostics;
using Emu.Cli.Commands;
using Emu.Cli.Nodes;
using Emu.Farm;
using Emu.Farm.Reports;
using Emu.Farm.Results;
using Emu.Farm.Running;
using Emu.Farm.Suites;
using Emu.Frontend.Inputs;
using Emu.Kernels.Lanes;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Regress;

internal sealed class RegressCommand : ICommand
{
    private const int MostJobs = 1024;

    public string Name => "regress";

    public string Operands => "SUITE.yaml";

    public string Example => "emu regress configs/suites/core.yaml --tag quick --out results";

    public string Purpose => "Run a suite of tests, and report on it";

    public string Description =>
        "Runs a suite on all cores, or on a cluster. The folder gets each test's output, JUnit XML, JSON and a page.\n"
        + "If the run is interrupted, the same command carries on.";

    public ImmutableArray<OptionGroup> Groups => RegressFlags.Groups;

    public static ExitStatus StatusOf(Tally tally) => tally switch
    {
        _ when tally[Verdict.Error] > 0 => ExitStatus.EmuFailed,
        _ when tally[Verdict.Refused] > 0 => ExitStatus.InputRefused,
        _ when tally[Verdict.Failed] > 0 => ExitStatus.DesignFailed,
        _ => ExitStatus.Success,
    };

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var (file, flags) = RegressFlags.Read(arguments, session.WorkingDirectory);
        FlagRules.Require(flags, RegressFlags.One, neededBy: StimulusFlags.Recording);
        var reporter = new SparingReporter(session.Screen);
        ImmutableArray<Setting> overrides = [.. RegressFlags.Overriding.Add(RegressFlags.Seeds).SelectMany(flags.FileThenFlags)];
        var tests = new Expansion(SuiteFile.Read(file), overrides, session.WorkingDirectory, test => RegressFlags.ToSetup(test, reporter)).Tests();
        if (flags.Last(RegressFlags.One) is { } one)
        {
            if (flags.Has(RegressFlags.List))
            {
                throw new RefusalException(CommandDiagnostics.DoesNotGoWith(RegressFlags.List.Flag, one.Name, "leave one of them out"));
            }

            return LoneTest.Run(LoneTest.Find(tests, one), StimulusSettings.ToWaves(flags), ToResources(flags, session), session);
        }

        var trials = RegressFlags.ToSelection(flags).From(tests).ToList();
        if (trials.Count == 0)
        {
            throw new RefusalException(FarmDiagnostics.NothingSelected());
        }

        if (flags.Has(RegressFlags.List))
        {
            trials.ForEach(trial => session.Print(PlainText.OneLine($"{trial}\t{string.Join(',', trial.Test.Tags)}".TrimEnd('\t'))));
            return ExitStatus.Success;
        }

        return Run(trials, file, flags, session);
    }

    private static Resources ToResources(Settings flags, Session session)
    {
        int? jobs = (int?)flags.Last(RegressFlags.Jobs)?.AsNumber(1, MostJobs);
        var resources = new Resources(session.Cache, session.Screen)
        {
            Lanes = Enum.Parse<LaneChoice>(flags.Last(RegressFlags.Lanes)?.Value ?? "auto", ignoreCase: true),
        };
        return flags.Has(ClientFlags.Cluster)
            ? resources with { Cluster = ClusterRunner.Connect(flags, jobs, session) }
            : resources with { Cores = jobs ?? resources.Cores };
    }

    private static ExitStatus Run(List<Trial> trials, Setting file, Settings flags, Session session)
    {
        long started = Stopwatch.GetTimestamp();
        var resources = ToResources(flags, session);
        using var folder =
            new ResultFolder(flags.Last(RegressFlags.Out)?.AsPath() ?? RegressFlags.UsualFolder, session.WorkingDirectory);
        using var store = new ResultStore(folder, flags.Has(RegressFlags.Fresh));
        using var regression = new Regression(trials, folder, store, resources, session.Cancellation);
        Outcomes.Withdraw(folder);
        using (var commentary = new Commentary(session.Screen))
        {
            try
            {
                regression.Run(commentary.Begin, commentary.Add);
                regression.RecordWaves();
            }
            catch (Exception) when (session.Cancellation.IsCancellationRequested)
            {
                commentary.Interrupt();
                return ExitStatus.Interrupted;
            }
        }

        var outcomes =
            new Outcomes(Path.GetFileNameWithoutExtension(file.Value), store, folder, RegressFlags.CommandForOne(file, flags));
        outcomes.Write();
        if (outcomes.Tally[Verdict.Error] == 0)
        {
            store.Complete();
        }

        Commentary.Conclude(outcomes, Stopwatch.GetElapsedTime(started), session);
        return StatusOf(outcomes.Tally);
    }
}
