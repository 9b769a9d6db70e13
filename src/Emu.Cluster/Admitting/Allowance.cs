using Emu.Cluster.V1;
using Emu.Netlists;

namespace Emu.Cluster.Admitting;

/// <summary>What one job takes of a standing node, counted as its partitions arrive. Any thread may call it.</summary>
internal sealed class Allowance
{
    private readonly Limits limits;
    private readonly Lock gate = new();
    private long bytes;

    /// <exception cref="Netlists.Diagnostics.RefusalException">The plan is malformed, or its channels alone take too much.</exception>
    public Allowance(JobSpec spec, int node, Limits limits)
    {
        this.limits = limits;
        Admission.Check(spec);
        Take(Admission.ChannelBytes(spec.ToJob(), node));
    }

    /// <summary>Reads a partition, if it is sound and there is room for it.</summary>
    public Netlist Admit(byte[] partition)
    {
        var netlist = Admission.ReadNetlist(partition, limits);
        Take(Footprint.BytesOf(netlist));
        return netlist;
    }

    private void Take(long more)
    {
        lock (gate)
        {
            bytes = long.CreateSaturating((Int128)bytes + more);
            limits.CheckMemoryBytes(bytes);
        }
    }
}
