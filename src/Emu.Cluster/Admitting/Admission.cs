using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime;
using Emu.Runtime.Hosting;
using Google.Protobuf.WellKnownTypes;
using Enum = System.Enum;

namespace Emu.Cluster.Admitting;

/// <summary>
/// Checks what arrives over a socket, before anything is stored or built. Kernels index raw memory by what a netlist and its
/// plan say, and the sender need not be <c>emu</c>. Every method throws a <see cref="RefusalException"/> with the reason.
/// </summary>
internal static class Admission
{
    private const int LongestName = 4096;
    private const int LongestToken = 128;
    private const int LongestBoardFile = 1 << 14;

    /// <summary>Paths are found by recursion, and a stack that overflows ends the whole node.</summary>
    private const int DeepestHierarchy = 512;

    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestPeriod = TimeSpan.FromDays(3650);

    /// <summary>A client's job. The snapshot in it is checked by its own reader, against the netlist that this returns.</summary>
    public static Netlist Admit(Submission submission, Limits limits)
    {
        limits.CheckDesignBytes((long)submission.Netlist.Length + submission.Restore.Length);
        Require("job", submission.Token.Length > 0, "it has no token to tell it from other jobs");
        Require("job", submission.Token.Length <= LongestToken, $"its token is longer than {LongestToken} characters");
        Require("job", Enum.IsDefined(submission.Engine), "it names an unknown engine");
        Require("job", submission is { Nodes: >= 0, Cycles: >= 0, JitterSeed: >= 0 }, "its nodes, cycles or seed are negative");
        Require(
            "job",
            !submission.HasFifoDepth || IsDepth(submission.FifoDepth),
            $"its FIFO depth is not from 1 to {HostTiming.MostFifoDepth}");
        Require("job", IsWithin(submission.LinkDelay, LongestDelay), $"its link delay is not from 0 to {LongestDelay.TotalSeconds} s");
        Require("job", IsWithin(submission.CheckpointPeriod, LongestPeriod), "its checkpoint period is out of range");
        Require("job", !submission.HasCheckpointCycles || submission.CheckpointCycles > 0, "its checkpoints are less than a cycle apart");

        var netlist = ReadNetlist(submission.Netlist.Memory, limits);
        if (submission.Cut is { } cut)
        {
            Check(cut, netlist);
        }

        // What one node must hold, wherever the partitions go. The rest is known once they are placed.
        limits.CheckMemoryBytes(
            submission.Cut is null ? Footprint.BytesOf(netlist) : netlist.Memories.Select(Footprint.BytesOf).DefaultIfEmpty().Max());
        return netlist;
    }

    /// <summary>A whole design, or one partition.</summary>
    public static Netlist ReadNetlist(ReadOnlyMemory<byte> bytes, Limits limits)
    {
        limits.CheckDesignBytes(bytes.Length);
        Netlist netlist;
        try
        {
            var array = MemoryMarshal.TryGetArray(bytes, out var same) ? same : bytes.ToArray();
            netlist = NetlistReader.Read(new MemoryStream(array.Array!, array.Offset, array.Count), limits.CheckCells);
        }
        catch (InvalidDataException flaw)
        {
            // After the colon comes the flawed item, which may be huge.
            throw new RefusalException(AccessDiagnostics.Malformed("netlist", flaw.Message.Split(':')[0]));
        }

        limits.CheckCells(Footprint.CellsOf(netlist));
        bool hasSoundClocks =
            netlist.Timebase.StepsPerCycle <= Timebase.MostStepsPerCycle && Timebase.Of(netlist.Timebase.Clocks) is not null;
        Require("netlist", hasSoundClocks, "its clocks are out of range");
        Require(
            "netlist",
            netlist.Scopes.All(scope => IsName(scope.Name) && IsName(scope.Module)),
            "an instance's name is too long or not printable");
        Require("netlist", DepthOf(netlist.Scopes) <= DeepestHierarchy, $"its instances nest more than {DeepestHierarchy} deep");
        foreach (var format in netlist.Effects.Select(effect => effect.Format))
        {
            Require(
                "netlist",
                format.All(piece => Enum.IsDefined(piece.Conversion) && Enum.IsDefined(piece.Padding)),
                "a message has an unknown format");
            Require(
                "netlist",
                format.Sum(piece => Math.Abs((long)piece.FieldWidth)) <= Limits.MessageBytes,
                "a message is padded to over 64 MiB");
        }

        return netlist;
    }

    /// <summary>A plan from a job's coordinator. Whether its channels fit the partitions' ports is checked as each one arrives.</summary>
    public static void Check(JobSpec spec)
    {
        int partitions = spec.Placement.Count;
        Limits.CheckPartitions(partitions);
        Require("plan", partitions > 0 && spec.Placement.All(node => node >= 0 && node < spec.Nodes.Count), "a partition has no node");
        Require(
            "plan",
            Enum.IsDefined(spec.Engine) && spec is { Steps: >= 0, LinkDelayNanoseconds: >= 0 },
            "its engine, steps or delay are out of range");
        Require("plan", !spec.HasFifoDepth || IsDepth(spec.FifoDepth), "its FIFO depth is out of range");
        Require(
            "plan",
            spec.Offloads.All(entry => (uint)entry.Key < partitions && IsSound(entry.Value)),
            "an offloaded partition is malformed");
        Require("plan", spec.Hints.All(hint => hint.Preloaded.Count == 0), "a hint has preloaded tokens");
        foreach (var (number, channel) in spec.Channels.Concat(spec.Hints).Index())
        {
            bool isSound = (uint)channel.Source < partitions
                && (uint)channel.Destination < partitions
                && channel.Width > 0
                && (!channel.HasDepth || channel.Depth > 0)
                && channel.Preloaded.All(token => new BigInteger(token.Span, isUnsigned: true).GetBitLength() <= channel.Width)
                && channel.Needs.All(need => (uint)need < spec.Channels.Count && spec.Channels[need].Destination == channel.Source);
            Require("plan", isSound, $"channel {number} is malformed");
        }
    }

    public static void Check(FollowRequest request) =>
        Require("request", request is { TextOffset: >= 0, SamplesOffset: >= 0 }, "an offset is negative");

    /// <summary>The buffers of the channels that end on a node.</summary>
    public static long ChannelBytes(Job job, int node) => long.CreateSaturating(job.Channels
        .Where(channel => job.Placement[channel.Source] == node || job.Placement[channel.Destination] == node)
        .Select(job.ShapeOf)
        .Sum(shape => sizeof(ulong) * (double)shape.Words * ((double)shape.Depth + shape.Preloaded.Length)));

    private static void Check(Cut cut, Netlist netlist)
    {
        int count = cut.Partitions.Count;
        Limits.CheckPartitions(count);
        Require("cut", cut.PartitionOfScope.Count == netlist.Scopes.Length, "it does not give each instance one partition");
        Require(
            "cut",
            cut.PartitionOfScope.All(partition => (uint)partition < count),
            "an instance is in a partition that does not exist");
        Require("cut", cut.Partitions.Concat(cut.Nodes.Keys).Concat(cut.Depths.Keys).All(IsName), "a name is too long or not printable");
        Require("cut", cut.Nodes.Values.All(node => node is > 0 and <= Limits.Partitions), "a partition's node is out of range");
        Require("cut", cut.Depths.Values.All(IsDepth), $"a channel's depth is not from 1 to {HostTiming.MostFifoDepth}");
        string[] offloaded = [.. cut.Offloads.Select(offload => offload.Partition)];
        Require(
            "cut",
            offloaded.Intersect(cut.Partitions).Count() == offloaded.Length,
            "an offloaded partition is unknown or repeated");
        Require(
            "cut",
            cut.Offloads.All(offload => IsSound(offload) && offload is { HasStateAccess: true, SamplesInputs: false }),
            "an offloaded partition is malformed");
    }

    private static int DepthOf(ImmutableArray<Scope> scopes)
    {
        int[] depths = new int[scopes.Length];
        for (int scope = 1; scope < scopes.Length; scope++)
        {
            depths[scope] = depths[scopes[scope].Parent] + 1;
        }

        return depths.Max();
    }

    /// <summary>A board file is checked by its own reader.</summary>
    private static bool IsSound(OffloadSpec offload) =>
        new[] { offload.Partition, offload.Board, offload.Port }.All(IsName)
            && offload.BoardFile.Length <= LongestBoardFile
            && offload.Depths.All(IsDepth);

    private static bool IsDepth(int depth) => depth is > 0 and <= HostTiming.MostFifoDepth;

    /// <summary>Other users see these names on their terminals.</summary>
    private static bool IsName(string name) => name.Length <= LongestName && !name.Any(letter => letter is < ' ' or '\x7f');

    private static bool IsWithin(Duration? time, TimeSpan longest) =>
        time is null
        || (time is { Seconds: >= 0, Nanos: >= 0 and < Duration.NanosecondsPerSecond } && time.Seconds <= longest.TotalSeconds);

    private static void Require(string what, bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new RefusalException(AccessDiagnostics.Malformed(what, otherwise));
        }
    }
}
