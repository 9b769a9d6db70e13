using System.Buffers.Binary;
using System.Numerics;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Running;
using Google.Protobuf;

namespace Emu.Cluster;

/// <summary>Converts between the runtime's types and those in protos/.</summary>
internal static class Messages
{
    public static JobSpec ToMessage(this Job job, IEnumerable<NodeSpec> nodes)
    {
        var spec = new JobSpec
        {
            Channels = { job.Channels.Zip(job.Depths, ToMessage) },
            Hints = { job.Hints.Select(hint => ToMessage(hint, 1)) },
            Placement = { job.Placement },
            Nodes = { nodes },
            Offloads = { job.Offloads.ToDictionary(entry => entry.Key, entry => entry.Value.ToMessage()) },
            Steps = job.Goal.Steps,
            WantsDigest = job.Goal.WantsDigest,
            Engine = Enum.Parse<Engine>(job.Engine.ToString()),
            RunAhead = job.Timing.RunAhead,
            LinkDelayNanoseconds = long.CreateSaturating((Int128)job.Timing.LinkDelay.Ticks * TimeSpan.NanosecondsPerTick),
        };
        if (job.Timing.JitterSeed is int seed)
        {
            spec.JitterSeed = seed;
        }

        if (job.Timing.FifoDepth is int depth)
        {
            spec.FifoDepth = depth;
        }

        return spec;
    }

    public static Job ToJob(this JobSpec spec) => new(
        [.. spec.Channels.Select(ToChannel)],
        [.. spec.Placement],
        new RunGoal(spec.Steps, spec.WantsDigest),
        Enum.Parse<EngineKind>(spec.Engine.ToString()),
        new HostTiming
        {
            LinkDelay = TimeSpan.FromTicks(spec.LinkDelayNanoseconds / TimeSpan.NanosecondsPerTick),
            JitterSeed = spec.HasJitterSeed ? spec.JitterSeed : null,
            FifoDepth = spec.HasFifoDepth ? spec.FifoDepth : null,
            RunAhead = spec.RunAhead,
        })
    {
        Hints = [.. spec.Hints.Select(ToChannel)],
        Offloads = spec.Offloads.ToImmutableSortedDictionary(entry => entry.Key, entry => entry.Value.ToOffload()),
    };

    public static OffloadSpec ToMessage(this Offload offload) => new()
    {
        Partition = offload.Partition,
        Board = offload.Board,
        Port = offload.Port ?? "",
        BoardFile = offload.BoardFile,
        HasStateAccess = offload.HasStateAccess,
        SamplesInputs = offload.SamplesInputs,
        Depths = { offload.Depths },
    };

    public static Offload ToOffload(this OffloadSpec spec) => new(spec.Partition, spec.Board)
    {
        Port = spec.Port.Length > 0 ? spec.Port : null,
        BoardFile = spec.BoardFile,
        HasStateAccess = spec.HasStateAccess,
        SamplesInputs = spec.SamplesInputs,
        Depths = [.. spec.Depths],
    };

    public static PartitionState ToMessage(this PartitionStatus status) => new()
    {
        Step = status.Step,
        IsComputing = status.IsComputing,
        AwaitedTokens = { status.AwaitedTokens },
        AwaitedRoom = { status.AwaitedRoom },
        Unsent = { status.Unsent },
    };

    public static PartitionStatus ToStatus(this PartitionState state) =>
        new(state.Step, state.IsComputing, [.. state.AwaitedTokens], [.. state.AwaitedRoom], [.. state.Unsent]);

    public static PartitionResult ToMessage(this PartitionEnd end)
    {
        var result = new PartitionResult
        {
            Node = end.Node,
            Engine = end.Engine,
            StepNanoseconds = end.Activity.StepNanoseconds,
            Waits = { end.Activity.Waits.Select(ToMessage) },
            StepsAhead = end.Activity.Ahead.Steps,
            WorkAhead = end.Activity.Ahead.Work,
            ReportsAhead = end.Activity.Ahead.Reports,
        };
        if (end.Digest is { } digest)
        {
            Span<byte> bytes = stackalloc byte[16];
            BinaryPrimitives.WriteUInt128LittleEndian(bytes, digest.Value);
            result.Digest = ByteString.CopyFrom(bytes);
        }

        return result;
    }

    public static PartitionEnd ToEnd(this PartitionResult result) =>
        new(result.Node, result.Engine, result.HasDigest ? new StateDigest(BinaryPrimitives.ReadUInt128LittleEndian(result.Digest.Span)) : null)
        {
            Activity = new Activity(result.StepNanoseconds, [.. result.Waits.Select(ToWait)])
            {
                Ahead = new(result.StepsAhead, result.WorkAhead, result.ReportsAhead),
            },
        };

    /// <summary>A state or a level, as users see it.</summary>
    public static string ToWord(this Enum value) => value.ToString().ToLowerInvariant();

    public static Report ToMessage(this Diagnostic diagnostic, bool isRefusal = false)
    {
        var report = new Report
        {
            Level = Enum.Parse<Report.Types.Level>(diagnostic.Severity.ToString()),
            Code = diagnostic.Code,
            Message = diagnostic.Message,
            IsRefusal = isRefusal,
        };
        if (diagnostic.Help is not null)
        {
            report.Help = diagnostic.Help;
        }

        return report;
    }

    public static Diagnostic ToDiagnostic(this Report report) =>
        new(Enum.Parse<Severity>(report.Level.ToString()), report.Code, report.Message, report.HasHelp ? report.Help : null, []);

    /// <summary>An exception on a node, as an error for the user.</summary>
    public static Report ToMessage(this Exception fault, string node) => fault is DiagnosticException known
        ? known.Diagnostics[0].ToMessage(isRefusal: known is RefusalException)
        : ClusterDiagnostics.NodeFailed(node, fault.Message).ToMessage();

    public static DiagnosticException ToException(this Report report) =>
        report.IsRefusal ? new RefusalException(report.ToDiagnostic()) : new InfrastructureException(report.ToDiagnostic());

    public static PartitionWait ToMessage(Wait wait) =>
        new() { Lack = Enum.Parse<PartitionWait.Types.Lack>(wait.Kind.ToString()), Channel = wait.Channel, Weight = wait.Weight };

    private static Wait ToWait(PartitionWait wait) => new(Enum.Parse<WaitKind>(wait.Lack.ToString()), wait.Channel, wait.Weight);

    private static ChannelSpec ToMessage(Channel channel, int depth) => new()
    {
        Depth = depth,
        Source = channel.Source,
        Destination = channel.Destination,
        Width = channel.Width,
        Needs = { channel.Needs },
        Preloaded = { channel.Preloaded.Select(token => ByteString.CopyFrom(token.ToByteArray(isUnsigned: true))) },
    };

    private static Channel ToChannel(ChannelSpec spec) => new(spec.Source, spec.Destination, spec.Width, [.. spec.Needs])
    {
        Depth = spec.HasDepth ? spec.Depth : null,
        Preloaded = [.. spec.Preloaded.Select(token => new BigInteger(token.Span, isUnsigned: true))],
    };
}
