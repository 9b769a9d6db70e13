using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.V1;
using Emu.Runtime.Channels;

namespace Emu.Cluster.Nodes;

/// <summary>The jobs on this node. A job lives for as long as anyone who joined it has not left.</summary>
internal sealed class JobTable(Workshop workshop, Dialer dialer, Limits? limits = null)
{
    private readonly Dictionary<string, (NodeJob Job, int Members)> jobs = [];
    private readonly Lock gate = new();

    public ImmutableArray<string> Ids
    {
        get
        {
            lock (gate)
            {
                return [.. jobs.Keys];
            }
        }
    }

    /// <param name="id">Names the job.</param>
    /// <param name="spec">Describes it, if it is new here.</param>
    /// <param name="node">This node's number in it.</param>
    /// <param name="coordinator">The coordinator's doorbell, if that is in this process and reads the events itself.</param>
    public NodeJob Join(string id, JobSpec spec, int node, IDoorbell? coordinator = null)
    {
        lock (gate)
        {
            var (job, members) = jobs.TryGetValue(id, out var known) ? known : (Admit(), 0);
            jobs[id] = (job, members + 1);
            return job;
        }

        NodeJob Admit()
        {
            var allowance = limits is null ? null : new Allowance(spec, node, limits);
            return new NodeJob(id, spec, node, workshop, dialer, coordinator) { Allowance = allowance };
        }
    }

    public NodeJob? Find(string id)
    {
        lock (gate)
        {
            return jobs.GetValueOrDefault(id).Job;
        }
    }

    /// <summary>Stops a job whose coordinator is gone. Its grains see that, and leave.</summary>
    public void Abandon(string id) => Find(id)?.Dispose();

    public void Leave(string id)
    {
        NodeJob job;
        lock (gate)
        {
            (job, int members) = jobs[id];
            if (members > 1)
            {
                jobs[id] = (job, members - 1);
                return;
            }

            jobs.Remove(id);
        }

        job.Dispose();
    }
}
