using Emu.Kernels.Native;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Kernels.Tests;

public sealed class EngineFactoryTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly RecordingReporter reporter = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_run_starts_on_the_jit_moves_to_native_code_and_starts_there_next_time()
    {
        using var engine = Factory().Create(Counter(), EngineKind.Fastest);
        Assert.Equal("jit", engine.Name);

        RunUntil(engine, () => engine.Name == "native");
        engine.Advance(100);

        Assert.Equal(3 * engine.Step, engine.ReadRegister(0));
        using var again = Factory().Create(Counter(), EngineKind.Fastest);
        Assert.Equal("native", again.Name);
    }

    [Fact]
    public void Other_initial_values_need_no_other_kernel()
    {
        Factory().Create(Counter(), EngineKind.Native).Dispose();
        using var engine = Factory().Create(Counter(initial: 100), EngineKind.Fastest);
        engine.Advance(1);

        Assert.Equal("native", engine.Name);
        Assert.Equal(103, engine.ReadRegister(0));
    }

    [Fact]
    public void More_instances_reuse_the_code_that_is_compiled_for_them()
    {
        Factory().Create(Designs.Tiled(1, tiles: 4), EngineKind.Native).Dispose();
        int before = Directory.GetFiles(folder["kernels"], "*.o").Length;
        Factory().Create(Designs.Tiled(1, tiles: 6), EngineKind.Native).Dispose();

        Assert.InRange(Directory.GetFiles(folder["kernels"], "*.o").Length - before, 1, before - 1);
    }

    [Fact]
    public void A_kernel_whose_library_was_deleted_is_built_again()
    {
        Factory().Create(Counter(), EngineKind.Native).Dispose();
        Directory.CreateDirectory(folder["moved"]);
        Directory.Move(folder["kernels"], folder["moved/kernels"]);
        Array.ForEach(Directory.GetFiles(folder["moved/kernels"], "*.so"), File.Delete);

        using var engine = new EngineFactory(new ContentCache(folder["moved"]), reporter).Create(Counter(), EngineKind.Native);
        engine.Advance(2);

        Assert.Equal(6, engine.ReadRegister(0));
    }

    [Fact]
    public void A_kernel_whose_assumption_stops_holding_is_replaced_for_good()
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var mode = builder.AddRegister("mode", 1);
        foreach (int index in Enumerable.Range(1, 40))
        {
            var value = builder.AddRegister($"value{index}", 32);
            builder.SetNext(value, logic.Mux(mode, logic.Add(value, logic.Constant(32, index)), value));
        }

        using var engine = Factory().Create(builder.Build(), EngineKind.Native);
        engine.WriteRegister(0, 1);
        engine.Advance(10_000);
        Assert.Equal("jit", engine.Name);
        RunUntil(engine, () => engine.Name == "native");
        Assert.Equal((uint)(7 * engine.Step), engine.ReadRegister(7));

        using var again = Factory().Create(builder.Build(), EngineKind.Native);
        again.WriteRegister(0, 1);
        again.Advance(10_000);
        Assert.Equal("native", again.Name);
    }

    [Fact]
    public void Without_a_compiler_the_jit_runs_and_the_user_is_told_once()
    {
        var factory = Factory(() => null);
        using var first = factory.Create(Counter(), EngineKind.Native);
        using var second = factory.Create(Counter(), EngineKind.Fastest);

        Assert.Equal(["jit", "jit"], [first.Name, second.Name]);
        Assert.Equal("EMU0701", Assert.Single(reporter.Diagnostics).Id);
    }

    [Fact]
    public void A_failing_compiler_is_an_error_when_native_code_was_asked_for_and_otherwise_a_warning()
    {
        var factory = Factory(() => CCompiler.Find(["false"]));
        Assert.Equal("EMU0702", Assert.Throws<InfrastructureException>(() => factory.Create(Counter(), EngineKind.Native)).Diagnostics[0].Id);

        using var engine = factory.Create(Counter(), EngineKind.Fastest);
        RunUntil(engine, () => !reporter.Diagnostics.IsEmpty);

        Assert.Equal(Severity.Warning, Assert.Single(reporter.Diagnostics).Severity);
        Assert.Equal("jit", engine.Name);
    }

    [Fact]
    public void A_library_that_cannot_be_loaded_is_reported()
    {
        string compiler = folder.Write("cc", "#!/bin/sh\nwhile [ \"$1\" != -o ]; do shift; done\necho nonsense > \"$2\"\n");
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(compiler, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }

        var failure = Assert.Throws<InfrastructureException>(() => Factory(() => CCompiler.Find([compiler])).Create(Counter(), EngineKind.Native));

        Assert.Equal("EMU0703", failure.Diagnostics[0].Id);
    }

    [Fact]
    public void Memories_beyond_the_address_space_are_reported()
    {
        var builder = new NetlistBuilder();
        for (int memory = 0; memory < 100_000; memory++)
        {
            builder.AddMemory($"m{memory}", 64, 1L << 40);
        }

        var failure = Assert.Throws<InfrastructureException>(() => Factory().Create(builder.Build(), EngineKind.Jit));

        Assert.Equal("EMU0704", failure.Diagnostics[0].Id);
    }

    private static Netlist Counter(int initial = 0)
    {
        var builder = new NetlistBuilder();
        var count = builder.AddRegister("count", 64, initial);
        builder.SetNext(count, builder.Logic.Add(count, builder.Logic.Constant(64, 3)));
        return builder.Build();
    }

    private static void RunUntil(IEngine engine, Func<bool> condition) =>
        Assert.True(SpinWait.SpinUntil(() => engine.Advance(100_000) > 0 && condition(), TimeSpan.FromMinutes(5)));

    private EngineFactory Factory(Func<CCompiler?>? findCompiler = null) => new(new ContentCache(folder.Path), reporter, findCompiler);
}
