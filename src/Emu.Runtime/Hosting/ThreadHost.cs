using System.Diagnostics;
using Emu.Kernels;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Partitions;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Hosting;

/// <summary>Hosts partitions in this process with no grains, for libraries and tests that have no cluster.</summary>
/// <param name="engines">Makes the partitions' engines.</param>
/// <param name="prepare">Sees the site before its partitions are added.</param>
internal sealed class ThreadHost(EngineFactory engines, Action<Plan, Site>? prepare = null) : IPartitionHost
{
    /// <summary>Opens the device that a partition runs on, or gives null for one in software.</summary>
    public Func<int, IDevice?> DeviceOf { get; init; } = _ => null;

    public IDeployment Deploy(Plan plan, Job job, bool onNodes, IDoorbell coordinator, CancellationToken cancellation)
    {
        if (onNodes)
        {
            throw new NotSupportedException("Nodes need a cluster as their host.");
        }

        var site = new Site(job, 0, coordinator, _ => throw new UnreachableException("There is only one node."));
        try
        {
            prepare?.Invoke(plan, site);
            foreach (var (index, partition) in plan.Partitions.Index())
            {
                if (DeviceOf(index) is { } device)
                {
                    site.Add(index, partition.Netlist, device);
                }
                else
                {
                    site.Add(index, partition.Netlist, engines.Create(site.Equip(partition.Netlist), job.Engine, cancellation));
                }
            }

            return new Deployment(site, [.. Enumerable.Range(0, plan.Partitions.Length)]);
        }
        catch
        {
            site.Dispose();
            throw;
        }
    }

    private sealed class Deployment(Site site, int[] partitions) : IDeployment
    {
        public ImmutableArray<EventQueue> Events { get; } = [.. partitions.Select(partition => site[partition].Events)];

        public void Start() => Array.ForEach(partitions, site.Start);

        public void Permit(Leash leash) => site.Permit(leash);

        public Lazy<SavedState> Collect() => new(site.CollectAsync().GetAwaiter().GetResult());

        public void ThrowIfFaulted() => site.ThrowIfFaulted();

        public ImmutableArray<PartitionStatus> Inspect() => [.. partitions.Select(partition => site[partition].Inspect())];

        public ImmutableArray<PartitionEnd> Stop() => [.. partitions.Select(partition => site.Stop(partition, PartitionReport.LocalNode))];

        public void Dispose() => site.Dispose();
    }
}
