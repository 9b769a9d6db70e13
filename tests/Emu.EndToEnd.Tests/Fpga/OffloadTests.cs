using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Fpga;

/// <summary>Runs with partitions on virtual boards: those of the run itself, and those that it finds at a serial port.</summary>
public sealed class OffloadTests : IDisposable
{
    private const string Mixer = "u_mixer=hx8k@virtual";

    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    public async Task A_build_writes_its_files_and_reports_what_they_take()
    {
        var build = await lab.Build();
        var again = await lab.Build();

        var report = JsonElement.Parse(File.ReadAllText(lab.Folder["out/hx8k.report.json"]));
        int[] cells =
            [.. report.GetProperty("used").EnumerateObject().Select(part => part.Value.GetProperty("logic_cells").GetInt32())];
        Assert.Equal(cells[0], cells[1..].Sum());
        Assert.All(cells, count => Assert.InRange(count, 30, 2000));
        Assert.InRange(report.GetProperty("max_mhz").GetDouble(), 24, 300);
        Assert.Matches(@"wrapper +\d+ +\d+\n(.*\n)+Maximum frequency: [\d.]+ MHz.*\nBitstream: out/hx8k.bin\n", build.Output);
        Assert.Contains("module emu_ssm", File.ReadAllText(lab.Folder["out/emu_ssm.v"]));
        Assert.Equal(new Ended(0, build.Output, ""), again);
    }

    [Theory]
    [InlineData("--offload", Mixer)]
    [InlineData("--offload", Mixer, "--offload", "u_partner=icebreaker@virtual", "--nodes", "2", "--jitter", "5")]
    public async Task A_run_on_boards_prints_and_stops_as_the_uncut_design(params string[] flags)
    {
        var run = await lab.Emu("run", [.. flags, "--summary", "summary.json"]);

        Assert.Equal(new Ended(0, await lab.Expected(), ""), run);
        Assert.Equal(151, lab.Summary.GetProperty("cycles").GetInt32());
        Assert.Equal("hx8k@virtual", lab.Summary.GetProperty("partitions")[1].GetProperty("engine").GetString());
    }

    [Fact]
    public async Task An_assertion_that_fails_on_a_board_ends_the_run_as_it_does_uncut()
    {
        lab.Folder.Write("top.sv", File.ReadAllText(lab.Folder["top.sv"]).Replace("if (at == 40) $display(", "assert (at != 40) else $fatal(1, "));

        var run = await lab.Emu("run", "--offload", Mixer);

        Assert.Contains("mixer has", run.Expect(1).Errors);
        Assert.Equal(await Launch.Emu(lab.Folder.Path, "run", "top.sv", "--engine", "interp"), run);
    }

    [Fact]
    public async Task A_run_moves_from_software_to_a_board_and_back()
    {
        string before = await lab.Expected("--cycles", "30", "--save", "30.snapshot");
        var during = await lab.Emu("run", "--offload", Mixer, "--restore", "30.snapshot", "--cycles", "100", "--save", "100.snapshot");
        string after = await lab.Expected("--restore", "100.snapshot");
        await lab.Expected("--cycles", "100", "--save", "uncut.snapshot");

        Assert.Equal(await lab.Expected(), before + during.Expect(0).Output + after);
        Assert.Equal(File.ReadAllBytes(lab.Folder["uncut.snapshot"]), File.ReadAllBytes(lab.Folder["100.snapshot"]));
    }

    [Fact]
    public async Task One_board_serves_run_after_run_and_a_noisy_cable_changes_nothing()
    {
        using var board = await lab.Serve();
        var first = await lab.Emu("run", "--offload", board.Mixer, "+last=20");
        using var cable = new NoisyCable(board.Port);
        var second = await lab.Emu("verify", "--offload", $"u_mixer=hx8k@{cable.Port}", "--cycles", "140");

        Assert.Equal(await lab.Expected("+last=20"), first.Expect(0).Output);
        Assert.Equal(await lab.Expected("--cycles", "140"), second.Expect(0).Output);
        Assert.Contains("its tokens, its effects and its last state", second.Errors);
        Assert.True(cable.Faults > 10, $"only {cable.Faults} faults");
    }

    [Fact]
    public async Task A_run_goes_on_from_a_checkpoint_when_it_loses_its_nodes()
    {
        using var board = await lab.Serve();
        using var run =
            lab.Start("--offload", board.Mixer, "--nodes", "2", "--checkpoint-every", "40", "+last=400", "--link-delay", "2ms");
        string output = "";
        while (output.Count('\n') < 100)
        {
            output += $"{await run.FirstLine() ?? throw new InvalidOperationException((await run.End()).Errors)}\n";
        }

        string node = run.Children[0];
        Tool.Run("/", "sh", "-c", $"kill -KILL {node}");
        var rest = (await run.End()).Expect(0);

        Assert.Equal(await lab.Expected("+last=400"), output + rest.Output);
        Assert.Matches("cycle [1-9]", rest.Errors);
    }

    [Fact]
    public async Task Altering_a_table_of_the_partition_fails_verification()
    {
        await lab.Build();
        Tool.Run(lab.Folder.Path, "iceunpack", Lab.Bitstream, "board.asc");
        string[] lines = File.ReadAllLines(lab.Folder["board.asc"]);

        // Only the partition has a table for "exactly two of four". The entry for no bit set is in column 40 of a cell's first row.
        int[] entries = [4, 14, 15, 5, 6, 16, 17, 7, 3, 13, 12, 2, 1, 11, 10, 0];
        int row = Assert.Single(
            lines.Index().Where(line => line.Item.StartsWith(".logic_tile", StringComparison.Ordinal))
                .SelectMany(tile => Enumerable.Range(0, 8).Select(cell => tile.Index + 1 + (2 * cell))),
            row => entries.Select((bit, entry) => (lines[row + (bit / 10)][36 + (bit % 10)] - '0') << entry).Sum() == 0x1668);
        lines[row] = $"{lines[row][..40]}1{lines[row][41..]}";
        File.WriteAllLines(lab.Folder["board.asc"], lines);
        Tool.Run(lab.Folder.Path, "icepack", "board.asc", Lab.Bitstream);
        using var board = await lab.Serve();

        var verify = await lab.Emu("verify", "--offload", board.Mixer);

        Assert.Matches("EMU0505: .* at cycle 0, in '(u_mixer.)?two_set': expected 1'h0, got 1'h1", verify.Expect(1).Errors);
    }

    [Fact]
    public async Task A_wrong_bitstream_a_busy_port_and_a_board_that_falls_silent_or_goes_away_each_say_so()
    {
        using var board = await lab.Serve();
        var wrong = await lab.Emu("run", "--offload", board.Mixer, "--fifo-depth", "1");
        Assert.Contains($"EMU1101: the bitstream on hx8k@{board.Port} is not the one", wrong.Expect(2).Errors);

        using var stalled = lab.Start("--offload", board.Mixer, "+last=-1");
        await stalled.FirstLine();
        Assert.Contains("another run is using it", (await lab.Emu("run", "--offload", board.Mixer)).Expect(3).Errors);
        board.Process.Signal("STOP");
        Assert.Matches("EMU1104: .* stopped answering after", (await stalled.End()).Expect(3).Errors);

        board.Process.Signal("CONT");
        using var unplugged = lab.Start("--offload", board.Mixer, "+last=-1");
        await unplugged.FirstLine();
        board.Process.Signal("TERM");
        Assert.Contains("EMU1207", (await unplugged.End()).Expect(3).Errors);
        (await board.Process.End()).Expect(0);
    }

    [Theory]
    [InlineData("absent", "No such file")]
    [InlineData("top.sv", "it is not a serial port")]
    public async Task What_is_no_port_is_named_and_left_alone(string port, string reason)
    {
        string source = File.ReadAllText(lab.Folder["top.sv"]);

        var run = await lab.Emu("run", "--offload", $"u_mixer=hx8k@{port}");

        Assert.Contains($"EMU1206: cannot open the serial port '{lab.Folder[port]}': {reason}", run.Expect(3).Errors);
        Assert.Equal(source, File.ReadAllText(lab.Folder["top.sv"]));
    }

    [Fact]
    public async Task Without_state_access_a_run_is_exact_and_says_what_it_lacks()
    {
        var run = await lab.Emu("run", "--offload", Mixer, "--state-access", "off", "--cycles", "50", "--summary", "summary.json");

        Assert.Equal(await lab.Expected("--cycles", "50"), run.Expect(0).Output);
        Assert.Contains("EMU1264", run.Errors);
        Assert.False(lab.Summary.TryGetProperty("state_hash", out _));
    }

    [Fact]
    public async Task Programming_hands_the_bitstream_to_the_loader_and_passes_on_its_complaint()
    {
        await lab.Build();
        string[] command = [Launch.EmuProgram, "fpga", "program", Lab.Bitstream, "--board"];

        (await Launch.Run("env", lab.Folder.Path, [lab.MockLoader(), .. command, "hx8k"])).Expect(0);
        var other = await Launch.Run("env", lab.Folder.Path, [lab.MockLoader(), .. command, "icebreaker"]);
        Assert.Equal(
            $"--board ice40_generic --write-flash --verify --file-type bin {lab.Folder[Lab.Bitstream]}\n",
            File.ReadAllText(lab.Folder["loader.log"]));
        Assert.Contains("EMU1241", other.Expect(2).Errors);

        var failed = await Launch.Run("env", lab.Folder.Path, [lab.MockLoader("echo no cable >&2; exit 1"), .. command, "hx8k"]);
        Assert.Contains("EMU1221: openFPGALoader failed: no cable", failed.Expect(3).Errors);

        var dead = await Launch.Run("env", lab.Folder.Path, [lab.MockLoader("echo 'Wait for CDONE Fail'"), .. command, "hx8k"]);
        Assert.Contains("EMU1221: openFPGALoader failed: Wait for CDONE", dead.Expect(3).Errors);
    }

    [Fact]
    public async Task A_node_programs_its_own_board_once_and_opens_no_other_port()
    {
        using var board = await lab.Serve();
        string[] command =
            [Launch.EmuProgram, "node", "--port", "0", "--state", "state", "--log", "error", "--board", $"hx8k@{board.Port}"];
        using var node = new Launch("env", lab.Folder.Path, [lab.MockLoader(), .. command]);
        string address = (await node.FirstLine())!.Split(' ')[2];

        foreach (string offload in new[] { "u_mixer=hx8k", board.Mixer })
        {
            var run = await lab.Emu("run", "--offload", offload, "--cluster", address, "+last=30", "--summary", "summary.json");
            Assert.Equal(await lab.Expected("+last=30"), run.Expect(0).Output);
            Assert.Equal($"hx8k@{board.Port}", lab.Summary.GetProperty("partitions")[1].GetProperty("engine").GetString());
        }

        var other = await lab.Emu("run", "--offload", $"u_mixer=hx8k@{lab.Folder["top.sv"]}", "--cluster", address);
        Assert.Contains("EMU1266", other.Expect(2).Errors);
        Assert.Contains($"--device {board.Port}", Assert.Single(File.ReadAllLines(lab.Folder["loader.log"])));
    }

    [Fact]
    [Trait("Category", "Soak")]
    public async Task The_example_core_runs_its_self_test_as_a_bitstream_and_bears_24_MHz()
    {
        const string Core = "g_tile[0].u_tile.u_core";
        string design = Repository.PathOf("configs/core-fpga.yaml");

        (await Launch.Emu(lab.Folder.Path, "fpga", "build", design, "--partition", Core, "--board", "hx8k", "--out", "out")).Expect(0);
        var run = await Launch.Emu(lab.Folder.Path, "run", design, "--offload", $"{Core}=hx8k@virtual");

        Assert.Equal(await Launch.Emu(lab.Folder.Path, "run", design), run.Expect(0));
        Assert.InRange(
            JsonElement.Parse(File.ReadAllText(lab.Folder["out/hx8k.report.json"])).GetProperty("max_mhz").GetDouble(), 24, 300);
    }
}
