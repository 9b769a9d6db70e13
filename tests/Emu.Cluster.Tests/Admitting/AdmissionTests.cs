using Emu.Cluster.Admitting;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.Storage;
using Emu.Testing;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Tests.Admitting;

public sealed class AdmissionTests
{
    private static readonly Netlist Design = RandomNetlists.Generate(seed: 1);
    private static readonly Limits Usual = new() { MemoryBytes = 16L << 30 };

    private static readonly Dictionary<string, Action<Submission>> BadJobs = new()
    {
        ["Not a netlist"] = job => job.Netlist = ByteString.CopyFromUtf8("module top; endmodule"),
        ["damaged"] = job => job.Netlist = ByteString.CopyFrom(job.Netlist.Span[..^9]),
        ["cell 0 is malformed"] = job =>
            job.Netlist = Bytes(Design with { Cells = Design.Cells.SetItem(0, Design.Cells[0] with { Inputs = [new(5)] }) }),
        ["clocks"] = job => job.Netlist = Bytes(Design with { Timebase = new Timebase([new Clock("clk", 0)], 1) }),
        ["not printable"] = job => job.Netlist = Bytes(Design with { Scopes = Design.Scopes.SetItem(0, new Scope("\e[2J", -1, "top")) }),
        ["nest"] = job =>
            job.Netlist =
                Bytes(Design with { Scopes = [.. Enumerable.Range(-1, 100_000).Select(parent => new Scope("u", parent, "m"))] }),
        ["padded"] = job => job.Netlist = Bytes(Printing(FormatPiece.Of(Conversion.Binary, 0, int.MaxValue))),
        ["unknown format"] = job => job.Netlist = Bytes(Printing(FormatPiece.Of((Conversion)200, 0))),
        ["no token"] = job => job.Token = "",
        ["token"] = job => job.Token = new string('a', 129),
        ["engine"] = job => job.Engine = (Engine)99,
        ["negative"] = job => job.Cycles = -1,
        ["FIFO depth"] = job => job.FifoDepth = 0,
        ["link delay"] = job => job.LinkDelay = new Duration { Seconds = long.MaxValue },
        ["checkpoint"] = job => job.CheckpointPeriod = new Duration { Nanos = -1 },
        ["less than a cycle"] = job => job.CheckpointCycles = 0,
        ["each instance"] = job => job.Cut.PartitionOfScope.RemoveAt(0),
        ["does not exist"] = job => job.Cut.PartitionOfScope[1] = 2,
        ["channel's depth"] = job => job.Cut.Depths["a"] = int.MaxValue,
        ["partition's node"] = job => job.Cut.Nodes["a"] = 0,
    };

    private static readonly Dictionary<string, Action<JobSpec>> BadPlans = new()
    {
        ["a partition on no node"] = plan => plan.Placement[1] = 1,
        ["a channel to nowhere"] = plan => plan.Channels[0].Destination = 2,
        ["a channel of no width"] = plan => plan.Channels[0].Width = 0,
        ["a channel with no room"] = plan => plan.Channels[0].Depth = 0,
        ["a token wider than its channel"] = plan => plan.Channels[0].Preloaded.Add(ByteString.CopyFrom(0, 1)),
        ["a need that is not the sender's"] = plan => plan.Channels[1].Needs[0] = 1,
        ["negative steps"] = plan => plan.Steps = -1,
        ["a hint to nowhere"] = plan => plan.Hints.Add(new ChannelSpec { Destination = 2, Width = 1 }),
    };

    public static TheoryData<string> Jobs => [.. BadJobs.Keys];

    public static TheoryData<string> Plans => [.. BadPlans.Keys];

    [Theory]
    [MemberData(nameof(Jobs))]
    public void A_malformed_job_is_refused_with_the_reason(string reason)
    {
        var job = Job(Design);
        job.Cut = new Cut { Partitions = { "top", "a" }, PartitionOfScope = { Design.Scopes.Select((_, scope) => scope % 2) } };
        Assert.Equal(NetlistText.Print(Design), NetlistText.Print(Admission.Admit(job, Usual)));

        BadJobs[reason](job);

        Assert.Matches($"EMU1035.*{reason}", Refusal(job, Usual));
    }

    [Theory]
    [MemberData(nameof(Plans))]
    public void A_malformed_plan_is_refused(string flaw)
    {
        var plan = new JobSpec
        {
            Placement = { 0, 0 },
            Nodes = { new NodeSpec() },
            Channels = { new ChannelSpec { Destination = 1, Width = 8 }, new ChannelSpec { Source = 1, Width = 8, Needs = { 0 } } },
        };
        Admission.Check(plan);

        BadPlans[flaw](plan);

        Assert.Contains("EMU1035", Assert.Throws<RefusalException>(() => Admission.Check(plan)).Message);
    }

    [Fact]
    public void A_netlist_with_a_changed_byte_is_refused_or_can_be_run()
    {
        using var folder = new ScratchFolder();
        var engines = new EngineFactory(new ContentCache(folder.Path), SilentReporter.Instance);
        var random = new Random(1);
        byte[] sound = NetlistWriter.ToBytes(Design);
        int refused = 0;
        for (int trial = 0; trial < 1000; trial++)
        {
            byte[] bytes = [.. sound];
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            try
            {
                var netlist = Admission.ReadNetlist(bytes, Usual);
                using var engine = engines.Create(netlist, EngineKind.Interpreter);
                engine.Advance(2);
            }
            catch (RefusalException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 500, 999);
    }

    [Fact]
    public void A_million_cells_and_gigabytes_of_memory_are_within_the_limits()
    {
        var design = WithMemory(64, 1L << 30);
        design = design with { Cells = [.. design.Cells, .. Enumerable.Repeat(design.Cells[0], 1_000_000)] };

        Assert.Equal(design.Cells.Length, Admission.Admit(Job(design), Usual).Cells.Length);
    }

    [Fact]
    public void Past_a_limit_the_refusal_names_the_figures_and_the_key()
    {
        var wide = new Cell(CellKind.Constant, 1 << 26, [], 0, 0, default);
        var crowded = Job(Design);
        crowded.Cut = new Cut { Partitions = { Enumerable.Repeat("p", Limits.Partitions + 1) } };

        Assert.Matches("(?s)EMU1030.*accepts 1 KiB.*max_design", Refusal(Job(Design), Usual with { DesignBytes = 1024 }));
        Assert.Matches("(?s)EMU1031.*accepts 50\n.*max_cells", Refusal(Job(Design), Usual with { Cells = 50 }));
        Assert.Contains("EMU1031", Refusal(Job(Design with { Cells = [.. Design.Cells, .. Enumerable.Repeat(wide, 20)] }), Usual));
        Assert.Matches("(?s)EMU1032.*need 32 GiB.*allows 16 GiB.*max_memory", Refusal(Job(WithMemory(8, 32L << 30)), Usual));
        Assert.Matches(
            "(?s)EMU1033.*16 GiB.*max_output",
            Assert.Throws<RefusalException>(() => Usual.CheckOutputBytes((16L << 30) + 1)).Message);
        Assert.Contains("EMU1034", Refusal(crowded, Usual));
    }

    [Fact]
    public void Too_many_cells_are_refused_before_they_are_read()
    {
        var job = Job(Design with { Cells = [.. Design.Cells, .. Enumerable.Repeat(Design.Cells[0], 200_000)] });
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Contains("EMU1031", Refusal(job, Usual with { Cells = 100_000 }));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000);
    }

    private static ByteString Bytes(Netlist netlist) => ByteString.CopyFrom(NetlistWriter.ToBytes(netlist));

    private static Submission Job(Netlist netlist) => new() { Token = "token", Netlist = Bytes(netlist) };

    private static string Refusal(Submission job, Limits limits) =>
        Assert.Throws<RefusalException>(() => Admission.Admit(job, limits)).Message;

    private static Netlist Printing(FormatPiece piece) =>
        Design with { Effects = [Design.Effects.First(effect => effect.Arguments.Length > 0) with { Format = [piece] }] };

    private static Netlist WithMemory(int width, long depth)
    {
        var builder = NetlistBuilder.Extending(Design);
        builder.AddMemory("dram", width, depth);
        return builder.Build();
    }
}
