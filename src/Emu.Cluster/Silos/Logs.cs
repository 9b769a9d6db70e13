using System.Globalization;
using Microsoft.Extensions.Logging;
using Serilog;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace Emu.Cluster.Silos;

/// <summary>Logs go to standard error.</summary>
internal static class Logs
{
    /// <summary>They repeat, several times a second and with stack traces, that a node or the store is away. Emu says so once.</summary>
    private static readonly string[] Chatterers =
    [
        "Microsoft.Extensions.Diagnostics.HealthChecks",
        "Orleans.Runtime.CallbackData",
        "Orleans.Runtime.GrainDirectory",
        "Orleans.Runtime.MembershipService.MembershipTableManager",
        "Orleans.Runtime.Metadata",
    ];

    /// <summary>For a local run: text, from the level that <c>$EMU_LOG</c> names. Without it there is none.</summary>
    public static void Configure(ILoggingBuilder logging, string node)
    {
        if (!Enum.TryParse(Environment.GetEnvironmentVariable("EMU_LOG"), ignoreCase: true, out LogEventLevel level))
        {
            return;
        }

        var logger = Common(node, level).WriteTo.Console(
            outputTemplate: "{Timestamp:HH:mm:ss.fff} {Level:u3} {Node} {Message:lj}{NewLine}{Exception}",
            formatProvider: CultureInfo.InvariantCulture,
            standardErrorFromLevel: LogEventLevel.Verbose);
        logging.AddSerilog(logger.CreateLogger(), dispose: true);
    }

    /// <summary>For a standing node: one JSON object to a line.</summary>
    public static void ConfigureJson(ILoggingBuilder logging, string node, LogEventLevel level)
    {
        var configuration = Common(node, level);
        foreach (string source in level == LogEventLevel.Debug ? [] : Chatterers)
        {
            configuration.MinimumLevel.Override(source, LogEventLevel.Fatal);
        }

        var logger = configuration.WriteTo.Console(new RenderedCompactJsonFormatter(), standardErrorFromLevel: LogEventLevel.Verbose);
        logging.AddSerilog(logger.CreateLogger(), dispose: true);
    }

    /// <summary>Orleans and ASP.NET Core say a great deal, so they are heard one level later than Emu.</summary>
    private static LoggerConfiguration Common(string node, LogEventLevel level) => new LoggerConfiguration()
        .MinimumLevel.Is(level < LogEventLevel.Warning ? level + 1 : level)
        .MinimumLevel.Override(nameof(Emu), level)
        .Filter.ByExcluding(IsAdviceOnCollector)
        .Enrich.WithProperty("Node", node);

    /// <summary>
    /// Orleans warns at every start that it would like the server collector, whose threads would take the partitions' cores.
    /// </summary>
    private static bool IsAdviceOnCollector(LogEvent line) => line.MessageTemplate.Text.Contains("ServerGC", StringComparison.Ordinal);
}
