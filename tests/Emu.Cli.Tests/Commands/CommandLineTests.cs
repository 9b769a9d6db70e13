using System.Text;
using Emu.Cli.Commands;
using Emu.Cli.Terminal;
using Emu.Netlists.Storage;
using Emu.Runtime;
using Emu.Runtime.Verification;
using Emu.Testing;

namespace Emu.Cli.Tests.Commands;

/// <summary>What the commands do before they need a design.</summary>
public sealed class CommandLineTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public CommandLineTests()
    {
        folder.Write("top.sv", "not Verilog, so that nothing here gets further");
        folder.Write("platform.yaml", "plan_version: 1\nplatform: ice40-quad");
        folder.Write("bare.yaml", "{ part: hx1k, package: tq144, clock: { pin: 21, mhz: 12 }, link: { rx: 9, tx: 8, baud: 115200 } }");
    }

    public static TheoryData<string> Commands => [.. CommandLine.Commands.Select(command => command.Name)];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Commands))]
    public void Every_flag_is_in_the_help_and_in_the_manual(string name)
    {
        string manual = File.ReadAllText(Repository.PathOf("docs/command-line.md"));

        var (status, help, _) = Execute(name, "top.sv", "--help");

        Assert.Equal(ExitStatus.Success, status);
        Assert.Contains($"  {name} ", Execute("--help").Output);
        Assert.Equal(help, Execute("help", name).Output);
        Assert.Matches($"\nExample:\n  emu {name}\\b.*\n\\z", help);
        Assert.All(help.Split('\n'), line => Assert.InRange(line.Length, 0, 110));
        foreach (var option in CommandLine.Commands.Single(command => command.Name == name).Groups.SelectMany(group => group.Options))
        {
            Assert.Contains($"  {option.Usage} ", help);
            Assert.Contains($"`{option.Flag}", manual);
            Assert.Contains(option.Key is null ? "" : $"`{option.Key}`", manual);
        }
    }

    [Fact]
    public void The_version_is_one_line() => Assert.Matches(@"^emu \d+\.\d+\.\d+\n\z", Execute("--version").Output);

    [Theory]
    [InlineData("Usage: emu COMMAND")]
    [InlineData("EMU0150: unknown command 'rnu'\n  help: the nearest is 'run'", "rnu", "top.sv")]
    [InlineData("emu run top.sv", "top.sv")]
    [InlineData("the nearest is 'fpga build'", "fpga", "biuld", "top.sv")]
    [InlineData("EMU1267: --board is missing", "fpga", "build", "top.sv", "--partition", "u", "--out", "out")]
    [InlineData("EMU0151", "fpga", "build", "top.sv", "--partition", "u", "--board", "hx8k", "--out", "top.sv")]
    [InlineData("EMU1267: the bitstream is missing", "fpga", "virtual", "--board", "hx8k")]
    [InlineData("EMU1240", "fpga", "virtual", "top.sv", "--board", "hx8k")]
    [InlineData("EMU1205", "fpga", "program", "top.sv", "--board", "bare.yaml")]
    [InlineData("give PATH=BOARD[@PORT]", "run", "top.sv", "--offload", "u")]
    [InlineData("EMU1200: there is no board named 'hx9k'", "run", "top.sv", "--offload", "u=hx9k@virtual")]
    [InlineData("EMU1260", "run", "top.sv", "--offload", "u=bare.yaml")]
    [InlineData("EMU1261: the partition 'u'", "run", "top.sv", "--offload", "u=hx8k@virtual,u=icebreaker@virtual")]
    [InlineData("EMU1261: the port", "run", "top.sv", "--offload", "u=hx8k@port", "--offload", "v=icebreaker@./port")]
    [InlineData("EMU1262", "run", "top.sv", "--offload", "u=hx8k@virtual", "--partitions", "2")]
    [InlineData("EMU1263: --save", "run", "top.sv", "--offload", "u=hx8k@virtual", "--state-access", "off", "--cycles", "1", "--save", "s")]
    [InlineData("EMU1263: --restore", "run", "top.sv", "--offload", "u=hx8k@virtual", "--state-access", "off", "--restore", "s")]
    [InlineData("EMU1265", "run", "top.sv", "--offload", "u=hx8k@port", "--waves", "w.vcd")]
    [InlineData("EMU0159: --checkpoints", "run", "top.sv", "--checkpoints", "kept", "--checkpoint-every", "off")]
    [InlineData("EMU0159: --cut does not go with --replace", "verify", "top.sv", "--cut", "u", "--replace", "u=m")]
    [InlineData("EMU0157: --proof-cycles needs --replace", "verify", "top.sv", "--proof-cycles", "3")]
    [InlineData("EMU0160", "verify", "top.sv", "--plan", "platform.yaml")]
    [InlineData("EMU1608: --detach", "run", "top.sv", "--platform", "ice40-quad", "--virtual", "--detach")]
    [InlineData("EMU1608: --cores", "plan", "top.sv", "--platform", "ice40-quad", "--cores", "2")]
    [InlineData("EMU1608: --board", "fpga", "build", "top.sv", "--platform", "ice40-quad", "--board", "hx8k", "--out", "out")]
    [InlineData("a file that --summary does not write", "run", "top.sv", "--summary", "w.vcd", "--waves", "w.vcd")]
    [InlineData("EMU0100", "run", "top.sv", "--runs", "3")]
    [InlineData("--cycles cannot be '-1'", "run", "top.sv", "--cycles", "-1")]
    [InlineData("--fifo-depth cannot be '0'", "run", "top.sv", "--fifo-depth", "0")]
    [InlineData("a time with its unit", "run", "top.sv", "--link-delay", "2")]
    [InlineData("at most 10s", "run", "top.sv", "--link-delay", "99999999999999999999999999s")]
    [InlineData("EMU0151: cannot write 'none/a.json': its folder does not exist", "run", "top.sv", "--summary", "none/a.json")]
    [InlineData("EMU0151: cannot write '.': it is a folder", "run", "top.sv", "--summary", ".")]
    [InlineData("EMU0184", "bench", "top.sv", "--init", "ones")]
    public void A_mistake_is_refused_on_standard_error(string mention, params string[] arguments)
    {
        var (status, output, errors) = Execute(arguments);

        Assert.Equal((ExitStatus.InputRefused, ""), (status, output));
        Assert.Contains(mention, errors);
    }

    [Theory]
    [InlineData("top.sv", "--summary", "top.sv")]
    [InlineData("top.sv", "--summary", "top.sv", "--bad-flag")]
    [InlineData("net.json", "net.json", "--summary=./net.json")]
    [InlineData("rv32ui-add", "top.sv", "--load", "ram=rv32ui-add@0x8000", "--summary", "rv32ui-add")]
    [InlineData("net.json", "net.json", "--summary=./net.json", "--bad-flag")]
    public void An_input_is_never_written_over(string input, params string[] arguments)
    {
        folder.Write(input, "precious");

        Assert.Contains("EMU0152", Execute(["run", .. arguments]).Errors);
        Assert.Equal("precious", File.ReadAllText(folder[input]));
    }

    [Theory]
    [InlineData("EMU0155", true)]
    [InlineData("EMU0156", false)]
    public void Only_a_fault_in_Emu_shows_a_stack_trace(string code, bool machine)
    {
        var thrown = Record.Exception(void () => throw (machine ? new IOException("No space left") : new InvalidOperationException("bug")));

        var failure = Failure.Of(new AggregateException(thrown), CancellationToken.None);

        Assert.Equal((ExitStatus.EmuFailed, code), (failure.Status, failure.Diagnostics[0].Id));
        Assert.Equal(!machine, failure.Diagnostics[0].Message.Contains("   at ", StringComparison.Ordinal));
    }

    [Fact]
    public void A_mismatch_fails_with_its_cycle_and_signal()
    {
        using var errors = new MemoryStream();
        using var screen = new Screen(errors, isTerminal: false);
        var run = new RunResult { Status = RunStatus.Failed, Cycles = 8, FirstCycleAt = default, Duration = default, Partitions = [] };

        var summary = VerifyCommand.Conclude(new VerifyResult(run, new Mismatch(7, "u_a.sum", "1", "2")), screen);

        Assert.Equal(ExitStatus.DesignFailed, summary.Exit);
        Assert.Contains("cycle 7", Assert.Single(summary.Diagnostics).ToString());
        Assert.Contains("u_a.sum", summary.Diagnostics[0].ToString());
        Assert.Empty(errors.ToArray());
    }

    private (ExitStatus Status, string Output, string Errors) Execute(params string[] arguments)
    {
        using var output = new MemoryStream();
        using var errors = new MemoryStream();
        using var screen = new Screen(errors, isTerminal: false);
        var session = new Session { Output = output, Screen = screen, WorkingDirectory = folder.Path, Cache = new ContentCache(folder["cache"]) };
        var status = CommandLine.Execute(arguments, session);
        return (status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(errors.ToArray()));
    }
}
