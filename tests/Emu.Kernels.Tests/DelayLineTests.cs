using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Jit;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Kernels.Tests;

/// <summary>Long chains of registers lie in rings, and nothing that looks at a stage can tell.</summary>
public sealed class DelayLineTests : IDisposable
{
    private const int Instances = 3;

    private readonly ScratchFolder cache = new();

    public void Dispose() => cache.Dispose();

    [Theory]
    [InlineData(1, false, 18)]
    [InlineData(3, false, 9)]
    [InlineData(1, true, 2)]
    public void Lines_of_any_width_and_reset_agree(int instances, bool isNative, int seeds)
    {
        var kernels = new NativeKernels(new ContentCache(cache.Path), CCompiler.Find(["gcc"])!);
        int inRings = 0;
        for (int seed = 0; seed < seeds; seed++)
        {
            var netlist = Designs.Delayed(seed, instances);
            var program = Designs.Generate(netlist, seed);
            inRings += program.Layout.Registers.Count(place => place.Slot is not null);
            using var engine = new KernelEngine(netlist, isNative ? ThroughCache(program, seed) : JitCompiler.Compile(program));

            Assert.Equal(instances / 3, program.Units.Length);
            Assert.Equal(EngineTrace.Of(new Interpreter(netlist), netlist, seed), EngineTrace.Of(engine, netlist, seed));
        }

        Assert.InRange(inRings, 10 * seeds, int.MaxValue);

        Kernel ThroughCache(KernelProgram program, int seed)
        {
            kernels.Build($"{seed}", () => program, default);
            return kernels.Find($"{seed}")!;
        }
    }

    /// <summary>The lengths are at both sides of the point where a ring doubles.</summary>
    [Theory]
    [InlineData(12)]
    [InlineData(33)]
    [InlineData(34)]
    [InlineData(200)]
    public void An_instance_stays_awake_while_anything_is_on_its_way(int length)
    {
        var netlist = Links(length);
        Kernel[] kernels = [.. Enumerable.Range(0, 2).Select(seed => JitCompiler.Compile(Designs.Generate(netlist, seed)))];
        using var engine = new KernelEngine(netlist, kernels[0]);
        using var reference = new Interpreter(netlist);
        IEngine[] both = [engine, reference];
        var random = new Random(length);
        for (int round = 0; round < 60; round++)
        {
            var (kind, value, register) = (random.Next(4), (ulong)random.Next(3), random.Next(Instances * length));
            foreach (var each in both)
            {
                each.SetInput(1, [kind == 0 ? 1UL : 0]);
                Action disturb = kind == 1 ? () => each.WriteRegister(register, value + 7) : () => each.SetInput(0, [kind == 0 ? 2 : value]);
                disturb();
                each.Advance(1);
                each.SetInput(1, [0]);
            }

            if (round % 20 == 19)
            {
                engine.SwitchTo(kernels[round / 20 % 2]);
            }

            Array.ForEach(both, each => each.Advance(round % 3 == 0 ? round : (Instances * length) + 200));
            Assert.Equal(Values(reference), Values(engine));
        }

        Assert.Equal(Instances * (length - 2), engine.State.Layout.Registers.Count(place => place.Slot is not null));

        string Values(IEngine of) => string.Join(' ', netlist.Registers.Select((_, index) => of.ReadRegister(index)));
    }

    [Fact]
    public void An_instance_whose_line_is_even_falls_asleep()
    {
        var netlist = Links(40);
        using var engine = new KernelEngine(netlist, JitCompiler.Compile(Designs.Generate(netlist, 0)));
        var stage = engine.State.Layout.Registers[1];
        var turns = new Location(Space.Frame, stage.Offset + stage.Slot!.DistanceToTurns, sizeof(uint));

        engine.SetInput(0, [5]);
        engine.Advance(10_000);

        Assert.InRange(engine.State.Frame[turns], 40UL, 200UL);
    }

    [Fact]
    public void A_step_is_hardly_longer_for_a_longer_line() => Assert.InRange(SizeOfStep(2000), 1, SizeOfStep(100) * 11 / 10);

    private static int SizeOfStep(int length)
    {
        var netlist = Links(length);
        var program = KernelProgram.Generate(PreparedDesign.From(netlist), 2, [], null, 1500);
        return CodeWalk.Reachable([program.Step]).Where(routine => !routine.IsCold).Sum(routine => routine.Size);
    }

    /// <summary>Equal lines in a row. Only their middle stages have a reset, and the top adds up one such stage of each, and the last.</summary>
    private static Netlist Links(int length)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var (value, reset) = (builder.AddInput("data", 16), builder.AddInput("reset", 1));
        List<NetId> taps = [];
        for (int instance = 0; instance < Instances; instance++)
        {
            logic.Origin = new Origin(builder.AddScope($"u{instance}", 0, "link"));
            var clear = logic.Boundary(reset);
            value = logic.Boundary(value);
            for (int stage = 0; stage < length; stage++)
            {
                var register = builder.AddRegister($"stage{stage}", 16);
                builder.SetNext(register, stage == 0 || stage == length - 1 ? value : logic.Mux(clear, logic.Constant(16, 9), value));
                value = register;
                taps.AddRange(stage == length / 2 || stage == length - 1 ? [register] : []);
            }

            // A smaller instance would not get shared code.
            builder.SetNext(builder.AddRegister("ballast", 16), Enumerable.Range(1, InstanceSharing.LeastCells)
                .Aggregate(value, (mixed, round) => logic.Add(logic.Binary(CellKind.Multiply, mixed, mixed), logic.Constant(16, round))));
        }

        logic.Origin = default;
        var sum = builder.AddRegister("sum", 16);
        builder.SetNext(sum, taps.Aggregate(sum, logic.Add));
        return builder.Build();
    }
}
