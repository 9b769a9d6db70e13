using Emu.Cli.Plans;
using Emu.Cli.Platforms;
using Emu.Cli.Reports;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Stimulus;

namespace Emu.Cli.Commands;

internal sealed class PlanCommand : ICommand
{
    private const int MostCores = 1 << 12;

    private static readonly Option Out = new("--out", null, "FILE", ValueShape.Text, "Write a plan file, which you can edit and give to --plan");

    private static readonly Option Report = new("--report", null, "FILE.html", ValueShape.Text, "Write the plan as one self-contained page");

    private static readonly Option Cores = new("--cores", null, "N", ValueShape.Number, "Predict for a machine with N cores (default: this one's)");

    private static readonly Option Costs =
        new("--costs", null, "measured|estimated", ValueShape.Text, "Time the kernels and links, or estimate them (default: by size)")
        {
            Choices = ["measured", "estimated"],
        };

    public string Name => "plan";

    public string Example => "emu plan configs/soc16.yaml --partitions 1,2,4 --report plan.html";

    public string Purpose => "Cut the design, predict its rate and size its FIFOs";

    public string Description =>
        "Cuts the design, times its kernels and links, and says how fast it will run, why, and what would help.\n"
        + "--partitions and --link-delay take lists here, such as 1,2,4 and 0,50us,1ms, and all pairs are compared.\n"
        + "With --platform, it splits the design over FPGAs, and says whether it fits, how, and how fast it will run.";

    public ImmutableArray<OptionGroup> Groups { get; } =
    [
        new("Design", DesignFlags.All),
        new("Plan", [Out, Report, SummaryFile.Option, Costs, Cores, RunFlags.Engine with { Help = "The engine to time (default: jit)" }]),
        new("Partitions", RunFlags.Partitioning),
        PlatformFlags.Group,
        new("Programs, inputs and checkers", StimulusFlags.Driving),
    ];

    public ImmutableArray<Option> Outputs => [Out, Report];

    public ExitStatus Execute(string[] arguments, Session session) => SummaryFile.Around(
        this, arguments, session, settings => PlatformFlags.IsWanted(settings) ? PlanPlatform(settings, session) : Plan(settings, session));

    private static Summary PlanPlatform(Settings settings, Session session)
    {
        string? planPath = Vet(Out, settings);
        string? reportPath = Vet(Report, settings);
        OutputFile.RefuseSharedPath(settings, Out, Report);

        var sweep = PlatformWork.Plan(settings, [Out, Report, SummaryFile.Option], session);
        Write(Out, planPath, () => PlanFile.Format(sweep.Chosen, settings));
        Write(Report, reportPath, () => PlatformPage.Of(sweep));
        session.Print(new PlatformText(sweep).ToString());
        return new Summary(ExitStatus.Success, []) { Details = json => PlatformJson.Write(json, sweep) };
    }

    private static Summary Plan(Settings settings, Session session)
    {
        var variants = VariantsOf(settings, session.Screen);
        var stimulus = StimulusSettings.ToStimulus(settings);
        var spec = DesignSettings.ToSpec(settings);
        var study = new Study(
            session,
            settings.Last(Costs) is { } costs ? costs.Value == "measured" : null,
            (int)(settings.Last(Cores)?.AsNumber(1, MostCores) ?? Environment.ProcessorCount));
        string? planPath = Vet(Out, settings);
        string? reportPath = Vet(Report, settings);
        OutputFile.RefuseSharedPath(settings, Out, Report);

        var netlist = DesignLoader.Load(spec, session.Cache, session.Screen, session.Cancellation);
        var findings = study.Conduct(stimulus is null ? netlist : Stimuli.Apply(netlist, stimulus, session.Screen), variants);
        Write(Out, planPath, () => PlanFile.Format(findings.Chosen));
        Write(Report, reportPath, new ReportPage(findings).ToString);
        session.Print(new PlanText(findings).ToString());
        return new Summary(ExitStatus.Success, []) { Details = json => PlanJson.WritePlan(json, findings) };
    }

    private static ImmutableArray<ImmutableArray<Variant>> VariantsOf(Settings settings, IReporter reporter)
    {
        Settings[][] cuts = [.. EachValue(settings, RunFlags.Partitions).Select(cut => EachValue(cut, RunFlags.LinkDelay).ToArray())];
        reporter = cuts is [[_]] ? reporter : new ComparisonReporter(reporter);
        return [.. cuts.Select(delays => delays.Select(each => new Variant(each, RunSettings.ToOptions(each, reporter))).ToImmutableArray())];
    }

    private static IEnumerable<Settings> EachValue(Settings settings, Option option) => settings.Last(option) is { } list && list.AsList() is [_, _, ..] values
        ? values.Distinct().Select(value => settings.Replace(setting => setting.Option == option, [list with { Value = value }]))
        : [settings];

    /// <summary>Nothing is written until the plan is made, so a failure loses no file. A plan file may replace another.</summary>
    private static string? Vet(Option option, Settings settings) => settings.Last(option)?.AsPath() switch
    {
        null => null,
        var path when option == Out && Path.GetFullPath(path, settings.WorkingDirectory) is var full && PlanFile.IsAt(full) => full,
        var path => OutputFile.Check(option.Flag, path, OutputFile.InputsOf(settings), settings.WorkingDirectory),
    };

    private static void Write(Option option, string? path, Func<string> text)
    {
        if (path is null)
        {
            return;
        }

        try
        {
            File.WriteAllText(path, text());
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(CommandDiagnostics.NotWritable(option.Flag, path, cause.Message));
        }
    }

    /// <summary>Gives each warning once. A notice is about one variant, such as that its cut will not pay, and the table shows that better.</summary>
    private sealed class ComparisonReporter(IReporter reporter) : IReporter
    {
        private readonly HashSet<string> told = [];

        public void Report(Diagnostic diagnostic)
        {
            if (diagnostic.Severity != Severity.Notice && told.Add(diagnostic.Message))
            {
                reporter.Report(diagnostic);
            }
        }

        public IDisposable? Working(string activity) => reporter.Working(activity);
    }
}
