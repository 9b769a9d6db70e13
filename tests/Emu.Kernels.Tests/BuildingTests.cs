using System.Globalization;
using Emu.Kernels.Generation;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Kernels.Tests;

/// <summary>The work before the first cycle: what it costs, and what it must not depend on.</summary>
public sealed class BuildingTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly RecordingReporter reporter = new();

    private EngineFactory Factory => new(new ContentCache(folder.Path), reporter);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Generated_code_does_not_follow_the_culture()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NegativeSign = "\u2212";
        var usual = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            using var engine = Factory.Create(Logger(stopAt: 400), EngineKind.Native);
            engine.Advance(8);

            Assert.Equal(("native", 7), (engine.Name, (int)engine.ReadRow(0, 7)));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    [Fact]
    public void A_kernel_that_cannot_be_read_from_the_cache_is_built_again()
    {
        Factory.Create(Logger(stopAt: 400), EngineKind.Native).Dispose();
        using var locked = new FileStream(Directory.GetFiles(folder["kernels"], "*.kernel").Single(), FileMode.Open, FileAccess.Write, FileShare.None);

        using var engine = Factory.Create(Logger(stopAt: 400), EngineKind.Native);

        Assert.Equal("native", engine.Name);
    }

    [Fact]
    public void A_background_build_that_cannot_use_the_cache_is_only_a_warning()
    {
        var design = Logger(stopAt: 400) with { Effects = [] };
        Factory.Create(design, EngineKind.Native).Dispose();
        string entry = Directory.GetFiles(folder["kernels"], "*.kernel").Single();
        File.Delete(entry);
        Directory.CreateDirectory(entry);

        using var engine = Factory.Create(design, EngineKind.Fastest);
        Assert.True(SpinWait.SpinUntil(() => engine.Advance(100_000) > 0 && !reporter.Diagnostics.IsEmpty, TimeSpan.FromMinutes(5)));

        Assert.StartsWith("warning EMU0001", Assert.Single(reporter.Diagnostics).ToString());
        Assert.Equal("jit", engine.Name);
    }

    [Theory]
    [InlineData(400, 0.4, 0.6)]
    [InlineData(0, 0, 1)]
    public void A_short_design_is_rehearsed_over_the_steps_before_it_stops(int stopAt, double least, double most)
    {
        var design = Logger(stopAt);
        var source = new KernelSource(design, new ContentCache(folder.Path));

        var profile = Rehearsal.Profile(design, source, CancellationToken.None)!;

        int isEarly = source.Design.Root.Cells.Index().Single(cell => cell.Item.Kind == CellKind.Less).Index;
        Assert.InRange(profile.Root.NonZero[isEarly].Share, least, most);
    }

    [Fact]
    public void Many_local_resets_cost_little_more_than_one()
    {
        long one = BytesToHoist(resets: 1);

        Assert.InRange(BytesToHoist(resets: 2000), 0, 2 * one);

        static long BytesToHoist(int resets)
        {
            var builder = new NetlistBuilder();
            var clears = Enumerable.Range(0, resets).Select(index => builder.AddInput($"clear{index}", 1)).ToList();
            for (int index = 0; index < 16_000; index++)
            {
                var value = builder.AddRegister($"value{index}", 8);
                builder.SetNext(value, builder.Logic.Mux(clears[index % resets], builder.Logic.Zero(8), builder.Logic.Not(value)));
            }

            var design = builder.Build();
            long before = GC.GetAllocatedBytesForCurrentThread();
            var rest = new ResetHoisting(design, profile: null).Rest;
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.NotEqual(CellKind.Mux, rest[rest.Registers[0].Next].Kind);
            return bytes;
        }
    }

    /// <summary>Writes each count to its row, in the first half of its run.</summary>
    private static Netlist Logger(int stopAt)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var count = builder.AddRegister("count", 32);
        builder.SetNext(count, logic.Add(count, logic.Constant(32, 1)));
        builder.AddWrite(builder.AddMemory("log", 32, 1 << 16), logic.Less(count, logic.Constant(32, (stopAt / 2) + 3)), count, count);
        builder.AddEffect(EffectKind.Finish, logic.Equal(count, logic.Constant(32, stopAt)), []);
        return builder.Build();
    }
}
