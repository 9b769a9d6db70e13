using System.Collections.Concurrent;
using Emu.Cluster.Tests.Access;
using Emu.Testing;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Emu.Cluster.Tests.Dashboard;

/// <summary>The dashboard in a real browser. The screenshots go to artifacts/screenshots.</summary>
public sealed class BrowserTests(HostedNode node, Chromium chromium) : IClassFixture<HostedNode>, IClassFixture<Chromium>, IAsyncLifetime
{
    /// <summary>Only there to end a hang.</summary>
    private const int PatienceMilliseconds = 60_000;

    private readonly ConcurrentQueue<string> complaints = [];
    private readonly ConcurrentQueue<Uri> requests = [];
    private IPage page = null!;

    public async Task InitializeAsync()
    {
        node.Cluster.Reset();
        SetDefaultExpectTimeout(PatienceMilliseconds);
        page = await chromium.Browser.NewPageAsync(new() { ViewportSize = new() { Width = 1400, Height = 900 } });
        page.SetDefaultTimeout(PatienceMilliseconds);
        page.Console += (_, message) => complaints.Enqueue(message.Text);
        page.PageError += (_, error) => complaints.Enqueue(error);
        page.Request += (_, request) => requests.Enqueue(new Uri(request.Url));
    }

    public Task DisposeAsync() => page.CloseAsync();

    [Theory]
    [InlineData("/", "#jobs, #nodes", "overview")]
    [InlineData("/jobs/2", "h1, .banner, #output, #graph, #partitions", "markup")]
    public async Task Markup_in_names_and_output_stays_text(string path, string parts, string picture)
    {
        await OpenAsync(path);
        node.Cluster.Jobs[1].Summary.Cycles = 777_777;
        await Expect(page.Locator("main")).ToContainTextAsync("777,777");

        Assert.All(await page.Locator(parts).AllTextContentsAsync(), text => Assert.Contains(StagedCluster.Markup, text));
        Assert.Equal(0, await page.Locator("#planted, main script, main img").CountAsync());
        Assert.EndsWith("· Emu", await page.TitleAsync());
        Assert.Empty(complaints);
        Assert.All(requests, request => Assert.Equal(node.Host.DashboardUrl.Authority, request.Authority));
        await PhotographAsync(picture);
    }

    [Fact]
    public async Task Sixty_four_partitions_can_be_read()
    {
        await OpenAsync("/");
        await page.GetByRole(AriaRole.Link, new() { Name = "soc" }).ClickAsync();
        await Expect(page.Locator(".partition")).ToHaveCountAsync(64);

        // Labels stand like spokes, so they are clear of each other if the circles that they start from are.
        float[][] circles = await BoxesAsync(".partition circle:not(.load)");
        float[] graph = (await BoxesAsync("svg.graph"))[0];
        double gap = circles.SelectMany(
            (one, index) => circles.Skip(index + 1).Select(other => double.Hypot(one[0] - other[0], one[1] - other[1]))).Min();
        double letters = await page.Locator("svg.graph").EvaluateAsync<double>(
            "svg => parseFloat(getComputedStyle(svg).fontSize) * svg.getScreenCTM().a");
        Assert.InRange(letters, 10, gap);
        Assert.All(
            await BoxesAsync(".partition text"),
            box => Assert.True(box[0] >= graph[0] && box[1] >= graph[1] && box[2] <= graph[2] && box[3] <= graph[3]));

        await Expect(page.Locator(".arrow.starved.severe title")).ToHaveTextAsync(
            "g_tile[4].u_tile to g_tile[8].u_tile: 67 bits; empty 75%, full 0%");
        await Expect(page.Locator(".arrow.blocked")).ToHaveCountAsync(1);
        await Expect(page.Locator("#partitions tbody tr").First).ToContainTextAsync("g_tile[4].u_tile");
        await Expect(page.Locator(".chart text")).ToContainTextAsync(["0", "50 kHz", "40 min"]);
        await PhotographAsync("partitions");
        await page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await PhotographAsync("dark");
        await page.SetViewportSizeAsync(420, 800);
        Assert.Equal(420, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
    }

    [Fact]
    public async Task The_page_follows_the_job_and_says_when_it_cannot()
    {
        await OpenAsync("/jobs/1");
        node.Cluster.Output += string.Concat(Enumerable.Range(0, 20_000).Select(line => $"\e[32mline {line}\e[0m\n"));
        node.Cluster.Jobs[0].Channels[10].StarvedShare = 0.9;

        await Expect(page.Locator("#output")).ToContainTextAsync("line 19998\nline 19999");
        await Expect(page.Locator(".arrow.severe")).ToHaveCountAsync(2);
        Assert.Matches(@"\A…\n(line \d+\n){1000,2000}\z", await page.Locator("#output").TextContentAsync());
        Assert.Equal((await BoxesAsync(".terminal"))[0][3], (await BoxesAsync("#output"))[0][3], tolerance: 1);
        await Expect(page.Locator("#stale")).ToBeHiddenAsync();

        node.Cluster.Trouble = new TimeoutException();
        await Expect(page.Locator("#stale")).ToBeVisibleAsync();
        node.Cluster.Trouble = null;
        await Expect(page.Locator("#stale")).ToBeHiddenAsync();
    }

    [Fact]
    public async Task The_whole_output_is_plain_text()
    {
        await OpenAsync("/jobs/2");
        Assert.Equal(node.Cluster.Output, await page.Locator("#output").TextContentAsync());

        await page.Locator("#size").ClickAsync();
        await page.WaitForURLAsync("**/output");

        Assert.Equal(node.Cluster.Output, await page.Locator("body").TextContentAsync());
        Assert.Equal(0, await page.Locator("#planted").CountAsync());
    }

    [Fact]
    public async Task The_content_policy_would_stop_markup_that_slipped_in()
    {
        await OpenAsync("/");

        await Assert.ThrowsAsync<PlaywrightException>(() => page.AddScriptTagAsync(new() { Content = "document.title = 'ran'" }));
        await Assert.ThrowsAsync<PlaywrightException>(() => page.AddStyleTagAsync(new() { Content = "main { display: none }" }));
    }

    [Theory]
    [InlineData("/jobs/3", 200, "The graph appears once the job runs")]
    [InlineData("/jobs/4", 404, "there is no job 4")]
    public async Task A_job_that_is_not_running_has_a_page_too(string path, int status, string text)
    {
        Assert.Equal(status, (await OpenAsync(path))!.Status);
        await Expect(page.Locator("main")).ToContainTextAsync(text);
    }

    private Task<IResponse?> OpenAsync(string path) => page.GotoAsync(new Uri(node.Host.DashboardUrl, path).ToString());

    private Task<float[][]> BoxesAsync(string selector) => page.Locator(selector).EvaluateAllAsync<float[][]>(
        "all => all.map(element => element.getBoundingClientRect()).map(box => [box.left, box.top, box.right, box.bottom])");

    private Task<byte[]> PhotographAsync(string name) =>
        page.ScreenshotAsync(new() { Path = Repository.PathOf($"artifacts/screenshots/{name}.png"), FullPage = true });
}
