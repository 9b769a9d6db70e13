using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Fpga;

/// <summary>Bitstreams on virtual boards that are wired to each other.</summary>
public sealed class PlatformTests : IDisposable
{
    private static readonly string Lookups = Repository.PathOf("configs/lookups.yaml");

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>The top and the CAM have no link between them, so their channels pass through the multiplexer's board.</summary>
    [Fact]
    public async Task Three_boards_with_a_users_node_give_the_uncut_output_at_the_predicted_rate()
    {
        var summary = await Run("--devices", "3", "--place", ".=fpga0", "--place", "u_mux=fpga1", "--place", "u_cam=fpga2", "--replace", "u_mux=mux_early");

        double predicted = summary.GetProperty("predicted_host_cycles").GetDouble();
        Assert.InRange(summary.GetProperty("measured_host_cycles").GetDouble(), 0.9 * predicted, 1.1 * predicted);
    }

    [Fact]
    public async Task A_board_with_a_slow_node_runs_beside_software()
    {
        var summary = await Run("--devices", "1", "--place", "u_mux=software", "--replace", "u_cam=cam_multicycle", "--cycles", "260");

        Assert.Equal("u_cam is cam_multicycle", summary.GetProperty("devices")[0].GetProperty("refinements")[0].GetString());
    }

    [Fact]
    [Trait("Category", "Soak")]
    public async Task The_example_that_is_too_big_for_one_board_runs_on_three()
    {
        string design = Repository.PathOf("configs/soc3-fpga.yaml");

        var run = await Launch.Emu(folder.Path, "run", design, "--platform", "ice40-quad", "--devices", "3", "--virtual");

        Assert.Equal((await Launch.Emu(folder.Path, "run", design)).Expect(0).Output, run.Expect(0).Output);
    }

    private async Task<JsonElement> Run(params string[] flags)
    {
        var uncut = await Launch.Emu(folder.Path, ["run", Lookups, "--engine", "interp", .. flags.SkipWhile(flag => flag != "--cycles")]);
        var run = await Launch.Emu(folder.Path, ["run", Lookups, "--platform", "ice40-quad", "--virtual", "--summary", "run.json", .. flags]);

        Assert.Contains("cycle 255", uncut.Output);
        Assert.Equal(uncut.Expect(0).Output, run.Expect(0).Output);
        return JsonElement.Parse(File.ReadAllText(folder["run.json"]));
    }
}
