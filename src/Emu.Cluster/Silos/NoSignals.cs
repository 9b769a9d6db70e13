using Microsoft.Extensions.Hosting;

namespace Emu.Cluster.Silos;

/// <summary>The default lifetime would take Ctrl-C away from the program.</summary>
internal sealed class NoSignals : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
