using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Statistics;

namespace Emu.Cluster.Silos;

/// <summary>
/// Stops the silos of a local run from watching themselves and each other. The run watches its own nodes, and places every grain
/// itself. Each look would take a core from a partition, and all that wait for that partition would lose the time too.
/// </summary>
internal static class Unwatched
{
    public static ISiloBuilder LeaveUnwatched(this ISiloBuilder silo) => silo
        .Configure<DeploymentLoadPublisherOptions>(options => options.DeploymentLoadPublisherRefreshTime = TimeSpan.Zero)

        // A silo that Orleans took for dead, after Ctrl-Z say, would end its process.
        .Configure<ClusterMembershipOptions>(options => options.LivenessEnabled = false)
        .ConfigureServices(services => services
            .AddSingleton<IEnvironmentStatisticsProvider, NoStatistics>()
            .AddKeyedSingleton<TimeProvider, PulselessClock>(TimeProviderNames.Membership));

    /// <summary>Only load shedding and placement by load would read them.</summary>
    private sealed class NoStatistics : IEnvironmentStatisticsProvider
    {
        public EnvironmentStatistics GetEnvironmentStatistics() => default;
    }

    /// <summary>
    /// Its timers fire once. Membership's only repeating timer probes the thread pool ten times a second, and no option stops it.
    /// Without it, Orleans never passes judgement on a silo that misses a ping. The delays with which a silo joins are not touched.
    /// </summary>
    private sealed class PulselessClock : TimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            base.CreateTimer(callback, state, dueTime, Timeout.InfiniteTimeSpan);
    }
}
