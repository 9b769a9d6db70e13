using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;
using Orleans.Core.Internal;

namespace Emu.Cluster.Tests.Jobs;

public sealed class StandingJobTests(InnerNode node) : IClassFixture<InnerNode>
{
    private static readonly RunOptions Endless = Runs.Interpreted with { Checkpoints = new CheckpointOptions(_ => { }) { Cycles = 4096 } };

    [Fact]
    public async Task A_job_resumes_from_a_checkpoint_that_is_larger_than_a_design_may_be()
    {
        long job = await node.SubmitAsync(Filling(rows: InnerNode.DesignBytes / 2), Endless);
        await node.UntilAsync(job, summary => summary.HasCheckpointCycle);

        await node.Jobs.UpdateAsync(job, record => record.AskToMove(record.Lease, "drained"));
        await node.UntilAsync(job, summary => summary is { Attempt: 2, State: JobState.Running });

        var ended = await node.CancelAsync(job);
        Assert.Null(ended.Error);
        Assert.Equal(2, ended.Summary.Attempt);
    }

    [Fact]
    public async Task A_coordinator_that_Orleans_replaces_goes_on_as_a_new_attempt()
    {
        var design = Designs.RegisteredLoop();
        long job = await node.SubmitAsync(design, Endless with { Assignment = new Assignment(["top", "b"], [0, 0, 1]) });
        var first = await node.UntilAsync(job, summary => summary.HasCheckpointCycle);

        await node.Grains.CoordinatorOf(first).AsReference<IGrainManagementExtension>().DeactivateOnIdle();
        await node.UntilAsync(job, summary => summary is { Attempt: 2, State: JobState.Running });

        var ended = await node.CancelAsync(job);
        Assert.Equal((JobState.Cancelled, 2), (ended.Summary.State, ended.Summary.Attempt));
        Assert.StartsWith("lost its coordinator", ended.Summary.Setback);
        string output = string.Concat((await node.Desk.ReadAsync(job, Log.Text, 0)).Select(piece => piece.Data.ToStringUtf8()));
        Assert.StartsWith(Runs.ReferenceOf(design, Endless with { Cycles = ended.Summary.Cycles }).Output, output);
    }

    [Fact]
    public async Task Handshakes_are_counted_across_a_move_and_their_samples_are_not_stored()
    {
        var builder = Designs.WithInstances();
        var logic = builder.In(Designs.A);
        builder.AddEffect(EffectKind.Sample, logic.Bit(true), [logic.Slice(builder.AddCounter("count"), 0, 1)], FormatPiece.Of("bus"));
        long job = await node.SubmitAsync(builder.Build(), Endless);
        await node.UntilAsync(job, summary => summary.HasCheckpointCycle);
        await node.Jobs.UpdateAsync(job, record => record.AskToMove(record.Lease, "drained"));
        await node.UntilAsync(job, summary => summary is { Attempt: 2, State: JobState.Running });

        var ended = await node.CancelAsync(job);

        long cycles = ended.Summary.Cycles;
        var expected = new HandshakeTally { Name = "bus", Transfers = cycles / 2, Stalls = (cycles + 1) / 2 };
        Assert.Equal([expected], (await node.Desk.DetailAsync(job)).Result.Handshakes);
        Assert.Equal(0, ended.SampleBytes);
    }

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(0, -1)]
    public async Task A_negative_offset_is_refused(long text, long samples)
    {
        var request = new FollowRequest { Job = 1, TextOffset = text, SamplesOffset = samples };

        var refusal = await Assert.ThrowsAsync<RefusalException>(async () => await node.Desk.FollowAsync(request, default).FirstAsync());

        Assert.Contains("EMU1035", refusal.Message);
    }

    /// <summary>Each step writes its number to the next row of a memory. The first row is printed once in each round.</summary>
    private static Netlist Filling(int rows)
    {
        var builder = Designs.WithInstances();
        var logic = builder.In(Designs.A);
        var count = builder.AddCounter("count");
        var row = logic.Slice(count, 0, int.Log2(rows));
        int memory = builder.AddMemory("ram", 32, rows);
        builder.AddWrite(memory, logic.Bit(true), row, count);
        builder.Say("row ", builder.Read(memory, row), logic.Is(row, 0));
        return builder.Build();
    }
}
