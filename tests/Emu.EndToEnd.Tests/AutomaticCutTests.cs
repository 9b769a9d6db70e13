using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

public sealed class AutomaticCutTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_example_is_cut_into_two_arcs_of_whole_tiles()
    {
        var run = await Launch.Emu(
            Repository.Root, "run", "configs/soc16.yaml", "--partitions", "2", "--engine", "jit", "--cycles", "10", "--summary", folder["a.json"]);

        run.Expect(0);
        string[] names = Partitions("a.json");
        Assert.Equal(2, names.Length);
        Assert.Matches(@"^(u_host\w*\+)*g_tile\[", names[1]);
        Assert.DoesNotContain("u_tile.", names[1]);
    }

    [Fact]
    public async Task A_flat_module_keeps_its_output_its_waves_and_its_state_hash()
    {
        folder.Write("flat.sv", """
            module flat (input logic clk);
              logic [15:0] seen [4];
              for (genvar i = 0; i < 12; i++) begin : g
                logic [15:0] state = i, mixed;
                assign mixed = state * 16'd31 + g[(i + 1) % 12].state;
                always @(posedge clk) state <= mixed ^ g[(i + 11) % 12].mixed ^ (i == 5 ? seen[state[1:0]] : 16'd1);
              end
              always @(posedge clk) begin
                seen[g[0].mixed[1:0]] <= g[6].mixed;
                $display("%m %h", g[3].state);
              end
            endmodule
            """);

        var whole = await Run("whole");
        var cut = await Run("cut", "--partitions", "3");
        var verified = await Launch.Emu(folder.Path, "verify", "flat.sv", "--cycles", "30", "--partitions", "3");

        Assert.Equal(["flat", "flat#1", "flat#2"], Partitions("cut.json"));
        Assert.Equal((whole.Output, whole.Output), (cut.Output, verified.Expect(0).Output));
        Assert.Equal(File.ReadAllText(folder["whole.vcd"]), File.ReadAllText(folder["cut.vcd"]));
        Assert.Equal(Summary("whole.json").GetProperty("state_hash").GetString(), Summary("cut.json").GetProperty("state_hash").GetString());
        Assert.Contains("notice EMU0410", cut.Errors);

        async Task<Ended> Run(string name, params string[] flags) =>
            (await Launch.Emu(folder.Path, ["run", "flat.sv", "--cycles", "30", "--waves", $"{name}.vcd", "--summary", $"{name}.json", .. flags])).Expect(0);
    }

    private JsonElement Summary(string file) => JsonSerializer.Deserialize<JsonElement>(File.ReadAllText(folder[file]));

    private string[] Partitions(string file) =>
        [.. Summary(file).GetProperty("partitions").EnumerateArray().Select(partition => partition.GetProperty("name").GetString()!)];
}
