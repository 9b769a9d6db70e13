using System.Text;
using Emu.Cluster.Control;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Tests.Dashboard;

/// <summary>A cluster in states that a real one is hard to hold in. Job 1 has 64 partitions, and every text of job 2 is markup.</summary>
internal sealed class StagedCluster : IClusterView
{
    public const string Markup = "</title></pre></svg><b id=\"planted\">\"'&amp;<script>document.title='ran'</script><img src=/planted>";

    private static readonly string[] NodeNames = ["alpha", "beta", "gamma", "delta"];

    public StagedCluster() => Reset();

    public List<JobDetail> Jobs { get; } = [];

    /// <summary>Of every job.</summary>
    public string Output { get; set; } = "";

    public Exception? Trouble { get; set; }

    public static JobDetail Ring(long id, string design, int partitions, Func<int, string> nameOf, Func<int, string> nodeOf)
    {
        var start = DateTime.UtcNow.AddMinutes(-50);
        var job = new JobDetail
        {
            Summary = new JobSummary
            {
                Id = id,
                Design = design,
                Owner = design,
                State = JobState.Running,
                Partitions = partitions,
                Nodes = { Enumerable.Range(0, partitions).Select(nodeOf).Distinct() },
                Cycles = 123_456_789,
                CycleLimit = 500_000_000,
                CyclesPerSecond = 41_000,
                Attempt = 1,
                Submitted = start.ToTimestamp(),
                Started = start.ToTimestamp(),
            },
        };
        for (int index = 0; index < partitions; index++)
        {
            int next = (index + 1) % partitions;
            var (busy, starved, blocked) = (index == 1 ? 1 : 0.25, index == 1 ? 0.75 : 0, next == 1 ? 0.25 : 0);
            job.Partitions.Add(new PartitionView { Name = nameOf(index), Node = nodeOf(index), Cycles = 123_456_789, BusyShare = busy });
            job.Channels.Add(new ChannelView { Source = index, Destination = next, Width = 67, StarvedShare = starved, BlockedShare = blocked });
            job.Channels.Add(new ChannelView { Source = next, Destination = index, Width = 1 });
        }

        job.Rates.Add(Enumerable.Range(0, 300).Select(sample =>
            new RateSample { Time = start.AddSeconds(10 * sample).ToTimestamp(), CyclesPerSecond = sample is 100 or 101 ? 0 : 41_000 + (900 * Math.Sin(sample)) }));
        return job;
    }

    public void Reset()
    {
        var marked = Ring(2, Markup, 3, index => $"{Markup}{index}", _ => Markup);
        marked.Summary.Setback = Markup;
        marked.Reports.Add(new Report { Level = Report.Types.Level.Warning, Message = Markup, Help = Markup });
        marked.Result = new JobResult { Failure = new DesignFailure { Message = Markup, Instance = Markup, File = Markup } };
        Jobs.Clear();
        Jobs.Add(Ring(1, "soc", 64, index => $"g_tile[{4 * index}].u_tile", index => NodeNames[index / 16]));
        Jobs.Add(marked);
        Jobs.Add(new JobDetail { Summary = new JobSummary { Id = 3, Design = "waiting", Submitted = DateTime.UtcNow.ToTimestamp() } });
        Output = $"héllo\n{Markup}\n";
        Trouble = null;
    }

    public Task<ClusterStatus> ClusterAsync() => Answer(() => new ClusterStatus
    {
        Nodes = { NodeNames.Append(Markup).Select(name => new NodeStatus { Name = name, Address = name, Version = name, Cores = 16, UsedCores = 12, Jobs = { 1 } }) },
    });

    public Task<JobList> ListAsync() => Answer(() => new JobList { Jobs = { Jobs.Select(job => job.Summary.Clone()) } });

    public Task<JobDetail> DetailAsync(long job) => Answer(() =>
    {
        var detail = Jobs.Find(known => known.Summary.Id == job)?.Clone()
            ?? throw new RefusalException(new Diagnostic(Severity.Error, 0, $"there is no job {job}", null, []));
        detail.Summary.OutputBytes = Encoding.UTF8.GetByteCount(Output);
        return detail;
    });

    /// <summary>In pieces that split characters and lines.</summary>
    public Task<ImmutableArray<OutputPiece>> ReadAsync(long job, Log log, long offset) => Answer(() =>
        Encoding.UTF8.GetBytes(Output).Skip((int)offset).Take(4096).Chunk(offset == 0 ? 2 : 1000)
            .Select(bytes => new OutputPiece { Data = ByteString.CopyFrom(bytes) })
            .ToImmutableArray());

    private Task<T> Answer<T>(Func<T> answer) => Trouble is null ? Task.Run(answer) : Task.FromException<T>(Trouble);
}
