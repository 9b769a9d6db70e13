using System.Text.Json;
using System.Text.RegularExpressions;
using Emu.Cluster.Tests.Dashboard;
using Emu.Testing;
using static Microsoft.Playwright.Assertions;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>A real job, whose partition's name and output are markup, as a browser, Prometheus and a reader of the logs see it.</summary>
public sealed class MonitoringTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Top = "marked";
    private const string Instance = "</svg><img/src=planted>";
    private const string Printed = "</pre><script>document.title='ran'</script>";

    /// <summary>Only there to end a hang.</summary>
    private const int PatienceMilliseconds = 180_000;

    private const string Source = $"""
        module echo (input logic clk, input logic [31:0] question, output logic [31:0] answer = 0);
          always_ff @(posedge clk) answer <= question + 1;
        endmodule

        module {Top} (input logic clk);
          logic [31:0] question = 0, answer;
          echo \{Instance} (.clk, .question, .answer);
          always @(posedge clk) begin
            question <= answer + 1;
            if (answer % 20 == 0) $display("{Printed} %0d", answer);
          end
        endmodule
        """;

    [Fact]
    public async Task A_running_job_shows_in_the_dashboard_the_metrics_and_the_logs()
    {
        using var node = await new Node("alone", "--cores", "2").StartAsync();
        using var client = new Client(() => node.Address);
        var dashboard = await node.DashboardAsync();
        client.Design.Folder.Write("marked.sv", Source);
        string job = await client.Detach("run", "marked.sv", "--engine", "interp", "--cut", Instance, "--link-delay", "5ms", "--run-ahead", "off");

        await BrowseAsync(dashboard);

        using var prometheus = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        string metrics = await prometheus.GetStringAsync(new Uri(dashboard, "/metrics"));
        Assert.Matches($"\nemu_job_cycles{{design=\"{Top}\",job_id=\"{job}\"}} [1-9]", metrics);
        Assert.Contains($"\nemu_partition_starved_share{{job_id=\"{job}\",node=\"alone\",partition=\"{Instance}\"}} ", metrics);

        (await client.Emu("cancel", job)).Expect(0);
        var log = (await node.EndAsync("TERM")).Expect(0).Errors.TrimEnd().Split('\n').Select(line => JsonElement.Parse(line)).ToList();
        var places = log.Where(line => line.TryGetProperty("Partition", out _))
            .Select(line => $"{line.GetProperty("Node")} {line.GetProperty("Job").GetInt64()} {line.GetProperty("Partition")}");
        Assert.Equal([$"alone {job} 0", $"alone {job} 1"], places.Distinct().Order());
    }

    private async Task BrowseAsync(Uri dashboard)
    {
        SetDefaultExpectTimeout(PatienceMilliseconds);
        var page = await chromium.Browser.NewPageAsync();
        page.SetDefaultTimeout(PatienceMilliseconds);
        await page.GotoAsync(dashboard.ToString());
        await Expect(page.Locator("#nodes")).ToContainTextAsync("alone");
        await page.Locator("#jobs").GetByText(Top).ClickAsync();

        await Expect(page.Locator("#output")).ToContainTextAsync(new Regex($@"{Regex.Escape(Printed)} [1-9]\d*0\n"));
        await Expect(page.Locator("#graph")).ToContainTextAsync(Instance);
        await Expect(page.Locator(".arrow.starved")).ToHaveCountAsync(2);
        await Expect(page.Locator(".chart polyline")).ToHaveCountAsync(1);
        Assert.Equal(0, await page.Locator("main script, main img").CountAsync());
        Assert.EndsWith($"{Top} · Emu", await page.TitleAsync());
        await page.ScreenshotAsync(new() { Path = Repository.PathOf("artifacts/screenshots/live.png"), FullPage = true });
        await page.CloseAsync();
    }
}
