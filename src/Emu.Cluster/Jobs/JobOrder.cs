using Emu.Cluster.Admitting;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Snapshots;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Jobs;

/// <summary>
/// A run as a client hands it to a cluster: a <see cref="Submission"/> in the runtime's types. The client has chosen the cut,
/// so its mistakes show before anything is sent, and a job that recovers need not search for it again.
/// </summary>
/// <param name="Design">What to run.</param>
/// <param name="Options">With an <see cref="RunOptions.Assignment"/> if it is cut. Streams and callbacks do not travel.</param>
internal sealed record JobOrder(Netlist Design, RunOptions Options)
{
    /// <summary>The period of a job whose checkpoints are off. It still takes one to move.</summary>
    private static readonly TimeSpan Never = TimeSpan.FromDays(3650);

    /// <exception cref="RefusalException">It is malformed, or beyond the node's limits.</exception>
    public static JobOrder Read(Submission submission, Limits limits)
    {
        var design = Admission.Admit(submission, limits);
        var options = new RunOptions
        {
            Nodes = submission.Nodes,
            Engine = System.Enum.Parse<EngineKind>(submission.Engine.ToString()),
            Cycles = submission.HasCycles ? submission.Cycles : null,
            HashState = submission.WantsStateHash,
            SaveState = submission.WantsSnapshot,
            Restore = submission.Restore.IsEmpty ? null : ToSnapshot(submission.Restore, limits.DesignBytes),
            Checkpoints = new CheckpointOptions(_ => { })
            {
                Period = submission.CheckpointPeriod?.ToTimeSpan(),
                Cycles = submission.HasCheckpointCycles ? submission.CheckpointCycles : null,
            },
            Timing = new HostTiming
            {
                LinkDelay = submission.LinkDelay?.ToTimeSpan() ?? TimeSpan.Zero,
                JitterSeed = submission.HasJitterSeed ? submission.JitterSeed : null,
                FifoDepth = submission.HasFifoDepth ? submission.FifoDepth : null,
                RunAhead = !submission.Lockstep,
            },
        };
        return new JobOrder(design, submission.Cut is not { } cut ? options : options with
        {
            Assignment = new Assignment([.. cut.Partitions], [.. cut.PartitionOfScope]),
            Partitions = cut.IsAutomatic ? cut.Partitions.Count : 1,
            Lookahead = cut.Lookahead,
            Edits = new PlanEdits(ToEdits(cut.Nodes), ToEdits(cut.Depths)),
            Offloads = [.. cut.Offloads.Select(offload => offload.ToOffload())],
        });
    }

    /// <summary>A job's own checkpoint needs no bound: it is of a state that the nodes have admitted.</summary>
    public static Snapshot ToSnapshot(ByteString bytes, long mostBytes = long.MaxValue) =>
        SnapshotFormat.FromBytes(bytes.ToByteArray(), "the snapshot", mostBytes);

    public static ByteString ToBytes(Snapshot snapshot) => UnsafeByteOperations.UnsafeWrap(SnapshotFormat.ToBytes(snapshot));

    public JobSummary Describe()
    {
        var summary = new JobSummary
        {
            Design = Design.Scopes[0].Name,
            Partitions = Options.Assignment?.Names.Length ?? 1,
            Cycles = Options.Restore?.Cycle ?? 0,
        };
        if (Options.Cycles is long limit)
        {
            summary.CycleLimit = limit;
        }

        return summary;
    }

    /// <summary>A virtual board can be made on any node.</summary>
    public IEnumerable<BoardClaim> WantedBoards() => Options.Offloads.Where(offload => !offload.IsVirtual)
        .Select(offload => new BoardClaim
        {
            Partition = offload.Partition,
            Board = new BoardPort { Name = offload.Board, Port = offload.Port ?? "" },
        });

    public Submission ToSubmission()
    {
        var submission = new Submission
        {
            Token = Guid.NewGuid().ToString("N"),
            Netlist = UnsafeByteOperations.UnsafeWrap(NetlistWriter.ToBytes(Design)),
            Cut = Options.Assignment is { } assignment ? ToCut(assignment) : null,
            Nodes = Options.Nodes,
            Engine = System.Enum.Parse<Engine>(Options.Engine.ToString()),
            WantsStateHash = Options.HashState,
            WantsSnapshot = Options.SaveState,
            Restore = Options.Restore is { } snapshot ? ToBytes(snapshot) : ByteString.Empty,
            CheckpointPeriod = (Options is { Checkpoints: null, ChoosesRollbackPoints: false } ? Never : Options.Checkpoints?.Period)?.ToDuration(),
            LinkDelay = Options.Timing.LinkDelay.ToDuration(),
            Lockstep = !Options.Timing.RunAhead,
            DiscardsSamples = Options.Observers.IsEmpty,
        };
        SetIfAny(Options.Cycles, cycles => submission.Cycles = cycles);
        SetIfAny(Options.Checkpoints?.Cycles, cycles => submission.CheckpointCycles = cycles);
        SetIfAny(Options.Timing.JitterSeed, seed => submission.JitterSeed = seed);
        SetIfAny(Options.Timing.FifoDepth, depth => submission.FifoDepth = depth);
        return submission;
    }

    private static void SetIfAny<T>(T? value, Action<T> set)
        where T : struct
    {
        if (value is { } present)
        {
            set(present);
        }
    }

    private static ImmutableArray<PlanEdit> ToEdits(IDictionary<string, int> values) =>
        [.. values.Select(value => new PlanEdit(value.Key, value.Value, default))];

    private Cut ToCut(Assignment assignment) => new()
    {
        Partitions = { assignment.Names },
        PartitionOfScope = { assignment.PartitionOfScope },
        IsAutomatic = Options.Partitions > 1,
        Lookahead = Options.Lookahead,
        Nodes = { Options.Edits.Nodes.ToDictionary(edit => edit.Name, edit => edit.Value) },
        Depths = { Options.Edits.Depths.ToDictionary(edit => edit.Name, edit => edit.Value) },
        Offloads = { Options.Offloads.Select(offload => offload.ToMessage()) },
    };
}
