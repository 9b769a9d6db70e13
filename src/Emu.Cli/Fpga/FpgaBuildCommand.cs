using Emu.Cli.Commands;
using Emu.Cli.Platforms;
using Emu.Cli.Terminal;
using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Fpga.Offloading;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Planning;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;
using Emu.Runtime.Stimulus;

namespace Emu.Cli.Fpga;

internal sealed class FpgaBuildCommand : ICommand
{
    private static readonly Option Partition = new("--partition", null, "PATH", ValueShape.Text, "The instance to build");

    private static readonly Option Out =
        new("--out", null, "DIR", ValueShape.Text, "Where to write the Verilog, the bitstream and the report");

    public string Name => "fpga build";

    public string Example => "emu fpga build configs/soc3-fpga.yaml --platform ice40-quad --out build";

    public string Purpose => "Turn a partition into Verilog and a bitstream";

    public string Description =>
        "Wraps a partition for an FPGA, builds its bitstream, and reports how full and how fast that is.\n"
        + "Give it the design, the cut and the inputs of the run that will use it.\n"
        + "With --platform, it builds every device of the plan, each in a folder of its own.";

    public ImmutableArray<OptionGroup> Groups { get; } =
    [
        new("Design", DesignFlags.All),
        new("Build", [Partition, FpgaFlags.Board, Out, RunFlags.StateAccess]),
        new("The run's other partitions", [RunFlags.Cut, RunFlags.Offload, RunFlags.Lookahead, RunFlags.FifoDepth, RunFlags.Plan]),
        PlatformFlags.Group,
        new("Programs and inputs", StimulusFlags.Driving),
    ];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var settings = this.ReadSettings(arguments, session);
        if (PlatformFlags.IsWanted(settings))
        {
            PlatformWork.Build(settings, Out, session);
            return ExitStatus.Success;
        }

        var partition = FpgaFlags.Require(settings, Partition);
        string path = partition.AsList() is [var one] ? one : throw partition.Refuse("the path of one instance");
        var board = BoardFile.Find(FpgaFlags.Require(settings, FpgaFlags.Board));
        var folder = new OutFolder(FpgaFlags.Require(settings, Out));
        var options = OffloadSettings.WithCut(settings, partition, [new Offload(path, board.Name)], session.Screen);
        var stimulus = StimulusSettings.ToStimulus(settings);

        var design = DesignLoader.Load(DesignSettings.ToSpec(settings), session.Cache, session.Screen, session.Cancellation);
        design = stimulus is null ? design : Stimuli.Apply(design, stimulus, session.Screen);
        var plan = Planner.Cut(design, Assignment.AtInstances(design, options.Cut), options.Lookahead);
        var job = Job.Unsized(plan, RunGoal.Endless, options);
        int number = job.Offloads.Keys.Single();
        var hardware = OffloadedPartition.Of(job, number, plan.Partitions[number].Netlist);

        // The Verilog is of use with other tools and larger parts, even if it does not fit this one.
        folder.Begin(hardware.Shell.Files(board.ClocksPerBit), board);
        var report = hardware.Build(board, new ToolChain(session.Cache, new StageLog(session.Screen)), session.Cancellation);
        folder.Write(report);
        session.Print(report.ToString());
        session.Print($"Bitstream: {folder.Write(board, report.Bitstream)}");
        return ExitStatus.Success;
    }
}
