using System.Globalization;
using Microsoft.Extensions.Logging;
using Serilog;
using Serilog.Events;

namespace Emu.Cluster.Silos;

internal static class Logs
{
    /// <summary>Logs go to standard error, from the level that <c>$EMU_LOG</c> names. Without it there are none.</summary>
    public static void Configure(ILoggingBuilder logging, string node)
    {
        if (!Enum.TryParse(Environment.GetEnvironmentVariable("EMU_LOG"), ignoreCase: true, out LogEventLevel level))
        {
            return;
        }

        // Orleans and ASP.NET Core say a great deal, so they are heard one level later than Emu.
        var logger = new LoggerConfiguration()
            .MinimumLevel.Is(level < LogEventLevel.Warning ? level + 1 : level)
            .MinimumLevel.Override(nameof(Emu), level)
            .Enrich.WithProperty("Node", node)
            .WriteTo.Console(
                outputTemplate: "{Timestamp:HH:mm:ss.fff} {Level:u3} {Node} {Message:lj}{NewLine}{Exception}",
                formatProvider: CultureInfo.InvariantCulture,
                standardErrorFromLevel: LogEventLevel.Verbose)
            .CreateLogger();
        logging.AddSerilog(logger, dispose: true);
    }
}
