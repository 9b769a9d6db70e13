using System.Globalization;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

public sealed class SnapshotTests : IDisposable
{
    private static readonly string[] Endless = ["run", "top.sv", "+last=-1", "+every=10", "--engine", "interp"];

    private readonly Counter design = new();

    public void Dispose() => design.Dispose();

    [Fact]
    public async Task Time_random_numbers_the_serial_line_and_a_half_line_go_on_as_in_one_run()
    {
        design.Folder.Write("typed.txt", "echo\n");
        design.Folder.Write("echo.sv", """
            module part (input logic clk, rst, output logic [31:0] sum);
              always @(posedge clk) sum <= rst ? 0 : sum + $urandom;
            endmodule

            module echo (input logic clk, rst, rx, output logic tx = 1);
              logic [31:0] sums [3];
              logic [2:0] count = 0;
              for (genvar i = 0; i < 3; i++) begin : g
                part u (.clk, .rst, .sum(sums[i]));
              end
              initial $display("begin");
              always @(posedge clk) begin
                tx <= rx;
                count <= count + 1;
                $write("%0t:%h ", $time, sums[0] ^ sums[1] ^ sums[2]);
                if (&count) $display;
              end
            endmodule
            """);
        string[] run =
        [
            "run", "echo.sv", "--top", "echo", "--reset", "rst=1:150", "--seed", "5", "--summary", "summary.json",
            "--uart-bit", "4", "--uart-tx", "tx", "--uart-rx", "rx", "--uart-input", "typed.txt",
        ];
        var whole = await design.Emu([.. run, "--cycles", "400"]);
        string? hash = design.Summary.GetProperty("state_hash").GetString();

        var first = await design.Emu([.. run, "--cut", "g[0].u,g[1].u,g[2].u", "--cycles", "133", "--save", "a.snap"]);
        var second = await design.Emu([.. run, "--partitions", "2", "--nodes", "2", "--restore", "a.snap", "--cycles", "203", "--save", "a.snap"]);
        var third = await design.Emu([.. run, "--restore", "a.snap", "--cycles", "400"]);

        Assert.Equal(whole.Expect(0).Output, first.Expect(0).Output + second.Expect(0).Output + third.Expect(0).Output);
        Assert.Equal(hash, design.Summary.GetProperty("state_hash").GetString());
        Assert.Equal((400, 203), (design.Summary.GetProperty("cycles").GetInt32(), design.Summary.GetProperty("restored_cycles").GetInt32()));
        Assert.Equal("", third.Errors);
    }

    [Fact]
    public async Task A_folder_keeps_the_newest_checkpoints_and_a_damaged_one_is_passed_over()
    {
        string[] keeping = [.. Endless, "--checkpoints", "kept", "--checkpoint-every", "20"];
        design.Folder.Write("kept/notes.txt", "mine");
        design.Folder.Write("kept/cycle-000000000007.snap.0a1b2c3d.partial", "of a run that was killed");
        (await design.Emu([.. keeping, "--cycles", "90"])).Expect(0);
        Assert.Equal(["cycle-000000000060.snap", "cycle-000000000080.snap", "notes.txt"], Kept());

        Assert.StartsWith("error EMU0811", (await design.Emu([.. keeping, "--cycles", "90"])).Expect(2).Errors);
        design.Folder.Write("kept/cycle-000000000080.snap", "EMUSNAP\n");
        var resumed = await design.Emu([.. keeping, "--restore", "kept/", "--cycles", "101", "--keep-checkpoints", "1"]);

        Assert.Equal("count 60\ncount 70\ncount 80\ncount 90\ncount 100\n", resumed.Expect(0).Output);
        Assert.StartsWith("warning EMU0809: 'kept/cycle-000000000080.snap' is damaged", resumed.Errors);
        Assert.Equal(["cycle-000000000100.snap", "notes.txt"], Kept());

        IEnumerable<string?> Kept() => Directory.GetFiles(design.Folder["kept"]).Select(Path.GetFileName).Order();
    }

    [Fact]
    public async Task A_snapshot_that_cannot_be_taken_or_written_is_told_and_harms_no_file()
    {
        design.Folder.Write("old.snap", "an earlier one");

        var finished = await design.Emu("run", "top.sv", "--cycles", "50", "--save", "old.snap");
        var full = await design.Emu([.. Endless, "--cycles", "5", "--save", "/dev/full"]);

        Assert.StartsWith("warning EMU0808", finished.Expect(0).Errors);
        Assert.Equal("an earlier one", File.ReadAllText(design.Folder["old.snap"]));
        Assert.StartsWith("error EMU0807: cannot write the snapshot '/dev/full': No space left", full.Expect(3).Errors);
    }

    /// <summary>A limit of no bytes for each file stands for a full disk. The runtime's W^X mapping is a file too, so it is off.</summary>
    [Fact]
    public async Task A_checkpoint_that_finds_no_room_ends_the_run_and_names_the_last_one()
    {
        const string WithoutRoom = "trap '' XFSZ; ulimit -f 0; DOTNET_EnableWriteXorExecute=0 exec \"$@\"";
        string[] keeping = [.. Endless, "--checkpoints", "kept", "--checkpoint-every", "20", "--keep-checkpoints", "1"];
        string[] resuming = [.. keeping, "--restore", "kept", "--cycles", "61"];
        (await design.Emu([.. keeping, "--cycles", "30"])).Expect(0);

        var full = await Launch.Run("sh", design.Folder.Path, ["-c", WithoutRoom, "sh", Launch.EmuProgram, .. resuming]);

        Assert.Matches("^error EMU0807: .*cycle-000000000040.snap.*\n.*cycle-000000000020.snap', which is intact", full.Expect(3).Errors);
        Assert.Equal(["cycle-000000000020.snap"], Directory.GetFiles(design.Folder["kept"]).Select(Path.GetFileName));
        Assert.Equal("count 20\ncount 30\ncount 40\ncount 50\ncount 60\n", (await design.Emu(resuming)).Expect(0).Output);
    }

    [Fact]
    public async Task A_run_that_is_killed_while_it_writes_a_checkpoint_leaves_a_sound_one()
    {
        string[] keeping = [.. Endless, "--checkpoints", "kept", "--checkpoint-every", "1", "--keep-checkpoints", "1"];
        (await design.Emu([.. keeping, "--cycles", "2"])).Expect(0);

        // Such a run does little else than write, but a kill may still fall between two files.
        for (int kills = 0; Directory.GetFiles(design.Folder["kept"], "*.partial").Length == 0; kills++)
        {
            Assert.InRange(kills, 0, 50);
            using var doomed = new Launch(Launch.EmuProgram, design.Folder.Path, [.. keeping, "--restore", "kept"]);
            Assert.NotNull(await doomed.FirstLine());
            await Launch.Run("sh", design.Folder.Path, "-c", $"kill -KILL {doomed.Id}");
            Assert.Equal("", (await doomed.End()).Errors);
        }

        string newest = Directory.GetFiles(design.Folder["kept"], "*.snap").Max()!;
        long cycle = long.Parse(newest[^17..^5], CultureInfo.InvariantCulture);
        var resumed = await design.Emu([.. keeping, "--restore", "kept", "--cycles", $"{cycle + 10}"]);

        Assert.Equal(($"count {(cycle + 9) / 10 * 10}\n", ""), (resumed.Expect(0).Output, resumed.Errors));
        Assert.Single(Directory.GetFiles(design.Folder["kept"]));
    }

    [Fact]
    public async Task A_snapshot_of_format_version_1_still_restores()
    {
        string samples = Repository.PathOf("tests/Emu.EndToEnd.Tests/Samples");

        var whole = await Launch.Emu(samples, "run", "sample.sv", "--cycles", "120");
        var resumed = await Launch.Emu(samples, "run", "sample.sv", "--cycles", "120", "--restore", "version-1.snap");

        Assert.StartsWith("1005: 100 ", whole.Expect(0).Output);
        Assert.Equal((whole.Output, ""), (resumed.Expect(0).Output, resumed.Errors));
    }

    [Theory]
    [InlineData("--save a.snap", "EMU0157: --save needs --cycles")]
    [InlineData("--cycles 5 --save top.sv", "EMU0152")]
    [InlineData("--cycles 5 --save nowhere/a.snap", "EMU0151")]
    [InlineData("--restore absent.snap", "EMU0801: cannot read 'absent.snap': there is no such file")]
    [InlineData("--restore top.sv", "it is not a snapshot")]
    [InlineData("--restore .", "holds no checkpoint")]
    [InlineData("--checkpoint-every 5s", "needs --checkpoints")]
    [InlineData("--checkpoints kept --checkpoint-every 5parsecs", "a time with its unit")]
    [InlineData("--checkpoints top.sv", "EMU0811")]
    public async Task Mistakes_are_refused_before_the_run(string flags, string message)
    {
        var run = await design.Emu(["run", "top.sv", .. flags.Split(' ')]);

        Assert.Contains(message, run.Expect(2).Errors);
        Assert.Equal("", run.Output);
    }
}
