using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Kernels.Tests;

/// <summary>What <see cref="IEngine"/> promises, for every kind of engine.</summary>
public sealed class EngineContractTests : IDisposable
{
    private readonly ScratchFolder cache = new();
    private readonly NetlistBuilder builder = new();
    private readonly Logic logic;
    private readonly NetId count;

    public EngineContractTests()
    {
        logic = builder.Logic;
        count = builder.AddRegister("count", 32, 5);
        builder.SetNext(count, logic.Add(count, logic.Constant(32, 1)));
    }

    public static TheoryData<string> Kinds => [.. Enum.GetNames<EngineKind>()];

    public void Dispose() => cache.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_stop_ends_the_run_after_its_step(string kind)
    {
        builder.AddEffect(EffectKind.Finish, logic.Equal(count, logic.Constant(32, 12)), [count]);
        using var engine = Create(kind);

        Assert.Equal(8, engine.Advance(1000));
        Assert.Equal([7UL, 0, 12], engine.Events.ToArray());
        Assert.Equal(13, engine.ReadRegister(0));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_full_event_buffer_pauses_the_run_and_loses_nothing(string kind)
    {
        builder.AddEffect(EffectKind.Print, logic.Bit(true), [count]);
        using var engine = Create(kind);

        long taken = engine.Advance(1_000_000);

        Assert.InRange(taken, 1, 100_000);
        Assert.Equal(3 * taken, engine.Events.Length);
        Assert.Equal(0, engine.Advance(1));
        engine.ClearEvents();
        Assert.Equal(1, engine.Advance(1));
        Assert.Equal([(ulong)taken, 0, (ulong)taken + 5], engine.Events.ToArray());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_output_follows_its_input_within_a_step(string kind)
    {
        builder.AddOutput("sum", logic.Add(builder.AddInput("wide", 70), logic.Resize(count, 70)));
        using var engine = Create(kind);

        engine.SetInput(0, [ulong.MaxValue, 1]);

        Assert.Equal([4UL, 2], engine.Evaluate(0).ToArray());
        Assert.Equal(0, engine.Step);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_huge_memory_holds_only_the_rows_written(string kind)
    {
        int memory = builder.AddMemory("dram", 64, 1L << 29);
        builder.AddWrite(memory, logic.Less(count, logic.Constant(32, 7)), logic.Concat(logic.Zero(26), count), logic.Resize(count, 64));
        using var engine = Create(kind);

        engine.Advance(10);

        Assert.Equal(6, engine.ReadRow(memory, 6L << 26));
        Assert.InRange(Environment.WorkingSet, 0, 3L << 30);
    }

    [Theory]
    [InlineData(nameof(EngineKind.Interpreter))]
    [InlineData(nameof(EngineKind.Native))]
    public void Steps_allocate_nothing(string kind)
    {
        builder.AddEffect(EffectKind.Print, logic.Slice(count, 0, 1), [count]);
        builder.AddOutput("count", count);
        using var engine = Create(kind);
        Run(100);

        long before = GC.GetAllocatedBytesForCurrentThread();
        Run(10_000);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        void Run(int steps)
        {
            for (int step = 0; step < steps; step++)
            {
                engine.Evaluate(0);
                engine.Advance(1);
                engine.ClearEvents();
            }
        }
    }

    private IEngine Create(string kind) =>
        new EngineFactory(new ContentCache(cache.Path), new RecordingReporter()).Create(builder.Build(), Enum.Parse<EngineKind>(kind));
}
