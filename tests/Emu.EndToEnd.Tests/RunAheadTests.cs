using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

public sealed class RunAheadTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_chat_design_runs_ahead_through_its_noise_and_prints_what_Verilator_does()
    {
        string[] parameters = ["-GREQUESTS=40", "-GNOISE=1'b1"];
        string[] build = ["--binary", "-Wno-fatal", "--top-module", "chat_tb", .. parameters, "-Mdir", folder.Path, "-f", "chat.f", "bench/chat_tb.sv"];
        (await Launch.Run("verilator", Repository.PathOf("hardware"), build)).Expect(0);
        string expected = (await Launch.Run(folder["Vchat_tb"], Repository.Root)).Expect(0).Output;

        string[] cut = ["--cut", "u_device", "--link-delay", "2ms", "--engine", "jit", "--summary", folder["summary.json"]];
        var run = (await Launch.Emu(Repository.Root, ["run", "configs/chat.yaml", .. parameters, .. cut])).Expect(0);

        Assert.StartsWith("40 requests: crc ", run.Output);
        Assert.StartsWith(run.Output, expected);
        using var summary = JsonDocument.Parse(await File.ReadAllTextAsync(folder["summary.json"]));
        Assert.InRange(summary.RootElement.GetProperty("run_ahead").GetProperty("cycles_per_exchange").GetDouble(), 20, 4000);
    }
}
