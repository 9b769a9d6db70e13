using System.Globalization;
using System.Text;
using Emu.Cluster.Access;
using Emu.Cluster.Control;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Reporting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;

namespace Emu.Cluster.Dashboard;

/// <summary>
/// The dashboard's addresses. Pages are made on the node and only read, so they work without their script, which keeps them fresh.
/// </summary>
internal sealed partial class DashboardSite(IClusterView cluster, PageFrame frame, TimeProvider time, ILogger<DashboardSite> log)
{
    /// <summary>Nothing inline and nothing from elsewhere, so markup that slipped into a page could neither run nor call out.</summary>
    private const string Policy =
        "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    public void MapTo(IEndpointRouteBuilder routes)
    {
        Map("/", async context => await SendAsync(context, await OverviewAsync()));
        Map("/jobs/{job:long}", async context => await SendAsync(context, await JobAsync(JobOf(context))));
        Map("/jobs/{job:long}/output", SendOutputAsync);
        MapFile("/dashboard.css", "text/css", Markup.Of($"{Markup.PageStyle}{Resource("Dashboard.css")}"));
        MapFile("/refresh.js", "text/javascript", Resource("Refresh.js"));
        MapFile("/icon.svg", "image/svg+xml", Resource("Icon.svg"));

        void Map(string pattern, RequestDelegate serve) => routes.MapGet(pattern, context => ServeAsync(context, serve)).OpenToBrowsers();

        void MapFile(string path, string type, Markup content) => Map(path, context => SendAsync(context, content, type));
    }

    private static Markup Resource(string name) => Markup.OfResource<DashboardSite>(name);

    private static long JobOf(HttpContext context) => Convert.ToInt64(context.GetRouteValue("job"), CultureInfo.InvariantCulture);

    private static Task SendAsync(HttpContext context, Markup content, string type = "text/html")
    {
        context.Response.ContentType = $"{type}; charset=utf-8";
        return context.Response.WriteAsync(content.ToString(), Encoding.UTF8, context.RequestAborted);
    }

    [LoggerMessage(LogLevel.Warning, "The dashboard cannot read the cluster's state")]
    private partial void LogUnreadable(Exception cause);

    private async Task ServeAsync(HttpContext context, RequestDelegate serve)
    {
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "no-referrer";
        headers["Cross-Origin-Resource-Policy"] = headers["Cross-Origin-Opener-Policy"] = "same-origin";
        try
        {
            await serve(context);
        }
        catch (RefusalException refusal) when (!context.Response.HasStarted)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            await SendAsync(context, frame.Notice("Not found", refusal.Diagnostics[0].Message));
        }
        catch (Exception cause) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            LogUnreadable(cause);
            context.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
            await SendAsync(context, frame.Notice("The cluster's state cannot be read", cause.Message));
        }
    }

    private async Task<Markup> OverviewAsync() =>
        frame.Around("Overview", new OverviewPage(await cluster.ClusterAsync(), await cluster.ListAsync(), time.GetUtcNow()).ToMarkup());

    private async Task<Markup> JobAsync(long job)
    {
        var detail = await cluster.DetailAsync(job);
        var output = await OutputTail.ReadAsync(cluster, detail.Summary);
        return frame.Around($"Job {job}: {detail.Summary.Design}", new JobPage(detail, output, time.GetUtcNow()).ToMarkup());
    }

    /// <summary>The bytes that the job had printed when it was asked for.</summary>
    private async Task SendOutputAsync(HttpContext context)
    {
        var job = (await cluster.DetailAsync(JobOf(context))).Summary;
        context.Response.ContentType = "text/plain; charset=utf-8";
        await foreach (var piece in OutputTail.PiecesAsync(cluster, job, from: 0))
        {
            await context.Response.Body.WriteAsync(piece.Data.Memory, context.RequestAborted);
        }
    }
}
