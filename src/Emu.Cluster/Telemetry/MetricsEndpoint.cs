using System.Diagnostics.Metrics;
using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.Control;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace Emu.Cluster.Telemetry;

/// <summary>
/// Serves OpenTelemetry metrics to Prometheus. All are observed at the scrape, so a job pays nothing for them. A provider
/// keeps every label set that it has ever seen, and a node sees jobs without end, so each scrape has a provider of its own.
/// </summary>
internal sealed class MetricsEndpoint(IClusterView cluster, string node, DateTime? certificateExpiry)
{
    private const string Path = "/metrics";
    private const string RuntimeMeter = "System.Runtime";
    private const int MostSeries = 4 * Limits.Partitions;

    /// <summary>A provider hears every meter of a name in its process.</summary>
    private static readonly SemaphoreSlim Scraping = new(1);

    public void MapTo(IEndpointRouteBuilder routes) => routes.MapGet(Path, ScrapeAsync).OpenToBrowsers();

    /// <summary>An instrument that counts events would have counted only those of this scrape.</summary>
    private static MetricStreamConfiguration? ViewOf(Instrument instrument) => instrument switch
    {
        { IsObservable: false } => MetricStreamConfiguration.Drop,
        _ when NodeMetrics.IsPerPartition(instrument) => new MetricStreamConfiguration { CardinalityLimit = MostSeries },
        _ => null,
    };

    private async Task ScrapeAsync(HttpContext context)
    {
        var metrics = await NodeMetrics.ReadAsync(cluster, node, certificateExpiry);
        await Scraping.WaitAsync(context.RequestAborted);
        try
        {
            using var meter = metrics.ToMeter();
            using var provider = Sdk.CreateMeterProviderBuilder()
                .SetResourceBuilder(ResourceBuilder.CreateEmpty().AddService("emu", serviceInstanceId: node))
                .AddMeter(meter.Name, RuntimeMeter)
                .AddView(ViewOf)
                .AddPrometheusExporter(exporter => exporter.ScopeInfoEnabled = false)
                .Build();
            var pipeline = new ApplicationBuilder(context.RequestServices);
            pipeline.UseOpenTelemetryPrometheusScrapingEndpoint(
                provider, _ => true, Path, configureBranchedPipeline: null, optionsName: null);
            await pipeline.Build()(context);
        }
        finally
        {
            Scraping.Release();
        }
    }
}
