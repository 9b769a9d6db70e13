using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Lanes;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Kernels.Tests;

/// <summary>Each lane shows what the interpreter shows for its run, whatever the others do and whatever the profile.</summary>
public sealed class LaneTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("gcc", 8, 0, 4)]
    [InlineData("clang", 8, 10, 2)]
    [InlineData("gcc", 4, 20, 2)]
    [InlineData("clang", 16, 30, 2)]
    [InlineData("gcc", 16, 40, 6)]
    [InlineData("clang -U__AVX512BW__", 16, 50, 1)]
    public void Every_lane_equals_its_own_run_on_the_interpreter(string compiler, int count, int firstSeed, int seeds)
    {
        var kernels = new NativeKernels(new ContentCache(folder.Path), Compiler(compiler));
        foreach (int seed in Enumerable.Range(firstSeed, seeds))
        {
            var netlist = Watched(WithEnablesAndResets(RandomNetlists.Generate(seed, cells: 50), new Random(seed)));
            var design = new LaneDesign(WordSplitting.Apply(netlist), count);
            var random = new Random(seed);
            using var lanes = new VectorLanes(netlist, TestLanes.Build(design, () => WrongProfile(design, random), kernels, default), count);

            AssertAgrees(lanes, netlist, random);
        }
    }

    [Theory]
    [InlineData("gcc", 8, 11, 1)]
    [InlineData("gcc", 4, 9, 2)]
    [InlineData("clang", 8, 5, 4)]
    [InlineData("gcc", 16, 19, 6)]
    [InlineData("clang", 16, 16, 7)]
    public void Instances_in_lanes_agree_with_the_interpreter_and_hand_their_state_to_a_scalar_kernel(string compiler, int count, int tiles, int seed)
    {
        var netlist = Designs.Tiled(seed, tiles, isOpen: seed % 2 == 0);
        var design = PreparedDesign.From(netlist);
        var unit = new LaneDesign(Assert.Single(design.Units), count);
        var profile = Designs.WrongProfile(design, seed);
        var plans = profile.InLanes.Add(0, new LanePlan(unit, part => WrongProfile(part, new Random(seed))));
        var program = KernelProgram.Generate(design, netlist.Inputs.Length, KernelEngine.OutputWords(netlist), profile with { InLanes = plans }, 1500);
        var inLanes = new NativeKernels(new ContentCache(folder.Path), CCompiler.Find([compiler])!).Build(program, default);
        var scalar = new KernelSource(netlist, new ContentCache(folder.Path)).Jit();
        var expected = EngineTrace.Of(new Interpreter(netlist), netlist, seed);
        using var steady = new KernelEngine(netlist, inLanes);
        using var fickle = new KernelEngine(netlist, inLanes);

        Assert.Contains(program.Seats, seat => seat.Lane == 3);
        Assert.Equal(expected, EngineTrace.Of(steady, netlist, seed));
        Assert.Equal(expected, EngineTrace.Of(fickle, netlist, seed, betweenRounds: round => fickle.SwitchTo(round % 3 == 0 ? scalar : inLanes)));
    }

    [Theory]
    [InlineData("Native", "On", "lanes")]
    [InlineData("Fastest", "Off", "native")]
    [InlineData("Jit", "On", "jit")]
    [InlineData("Interpreter", "Auto", "interp")]
    public void The_factory_gives_what_was_chosen(string kind, string choice, string name)
    {
        var netlist = Watched(RandomNetlists.Generate(7, cells: 20, ports: 2));
        var factory = new EngineFactory(new ContentCache(folder.Path), SilentReporter.Instance);

        using var lanes = factory.CreateLanes([netlist], Enum.Parse<EngineKind>(kind), Enum.Parse<LaneChoice>(choice))();

        Assert.Equal(name, lanes.Name);
        AssertAgrees(lanes, netlist, new Random(7));
    }

    [Fact]
    public void The_form_for_avx512_compiles()
    {
        var design = new LaneDesign(WordSplitting.Apply(RandomNetlists.Generate(1, cells: 20)), 16);
        var step = LanePrinter.Print("step", design, WrongProfile(design, new Random(1)), new UnitState(design.Unit, 16));
        string source = folder.Write("part.c", CodeWalk.Callees(step).First().Source!);
        string[] target = System.Runtime.Intrinsics.X86.X86Base.IsSupported ? ["-march=skylake-avx512"] : [];

        Tool.Run(folder.Path, "gcc", [.. target, "-w", "-S", source, "-o", "part.s"]);

        Assert.Contains(target.Length > 0 ? "zmm" : "step_0", File.ReadAllText(folder["part.s"]));
    }

    [Fact]
    public void All_the_ways_in_which_a_word_holds_become_one_mask_and_its_reset_comes_last()
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var (reset, stall, load) = (builder.AddInput("reset", 1), builder.AddInput("stall", 1), builder.AddInput("load", 1));
        var word = builder.AddRegister("word", 12);
        builder.SetNext(word, logic.Mux(reset, logic.Zero(12), logic.Mux(stall, word, logic.Mux(load, builder.AddInput("data", 12), word))));
        var design = new LaneDesign(builder.Build(), 16);
        var profile = new LaneProfile([.. design.Words.Cells.Select(cell => (byte)(cell is { Kind: CellKind.Input, Index: 0 } ? 0 : 128))]);

        string source = CodeWalk.Callees(LanePrinter.Print("step", design, profile, new UnitState(design.Unit, 16))).Single().Source!;

        string[] lines = source[source.IndexOf("ROUTINE(step_0)", StringComparison.Ordinal)..].Split('\n', StringSplitOptions.TrimEntries);
        Assert.DoesNotContain(lines, line => line.Contains("MUX_H", StringComparison.Ordinal) || line.Contains("MUX_W", StringComparison.Ordinal));
        Assert.Equal(["PUT_H", "if ", "PUT_H"], lines.Select(line => line.Split('(')[0]).Where(start => start is "PUT_H" or "if "));
    }

    /// <summary>A command with flags of its own.</summary>
    private CCompiler Compiler(string command)
    {
        string script = folder.Write("compiler", $"#!/bin/sh\nexec {command} \"$@\"\n");
        Tool.Run(folder.Path, "chmod", "+x", script);
        return CCompiler.Find([script])!;
    }

    private static LaneProfile WrongProfile(LaneDesign design, Random random) =>
        new(random.GetItems<byte>([0, 0, 30, 128, 225, 255, 255], design.Words.Cells.Length));

    /// <summary>Puts each next value under a random tree of muxes, whose other leaves are constants and the register itself.</summary>
    private static Netlist WithEnablesAndResets(Netlist netlist, Random random)
    {
        var builder = NetlistBuilder.Extending(netlist);
        var logic = builder.Logic;
        var registers = netlist.Registers.Select((register, index) => logic.Make(CellKind.Register, register.Width, [], index)).ToArray();
        var selects = registers.Select(register => logic.Slice(register, random.Next(logic.WidthOf(register)), 1))
            .Concat(netlist.Registers.Select(register => logic.Parity(register.Next)))
            .ToArray();
        foreach (var (itself, register) in registers.Zip(netlist.Registers))
        {
            var next = register.Next;
            for (int depth = random.Next(4); depth > 0; depth--)
            {
                var other = random.Next(3) == 0 ? logic.Constant(register.Width, RandomNetlists.Value(random, register.Width)) : itself;
                var select = random.Next(4) == 0 ? logic.Any(logic.Concat(random.GetItems(selects, 3))) : random.GetItems(selects, 1)[0];
                next = random.Next(2) == 0 ? logic.Mux(select, other, next) : logic.Mux(select, next, other);
            }

            builder.SetNext(itself, next);
        }

        return builder.Build();
    }

    /// <summary>Shows all registers in some steps, so that both long runs and single steps are taken.</summary>
    private static Netlist Watched(Netlist netlist)
    {
        var builder = NetlistBuilder.Extending(netlist);
        var logic = builder.Logic;
        var clock = builder.AddRegister("clock", 3);
        builder.SetNext(clock, logic.Add(clock, logic.Constant(3, 1)));
        var registers = netlist.Registers.Select((register, index) => logic.Make(CellKind.Register, register.Width, [], index));
        builder.AddEffect(EffectKind.Sample, logic.Equal(clock, logic.Zero(3)), [.. registers]);
        return builder.Build();
    }

    private static void AssertAgrees(ILanes lanes, Netlist netlist, Random random)
    {
        var references = new Interpreter?[lanes.Count];
        int words = 0;
        for (int round = 0; round < 150; round++)
        {
            int chosen = round < lanes.Count ? round : random.Next(8 * lanes.Count);
            if (chosen < lanes.Count && round % 7 == 6)
            {
                lanes.Clear(chosen);
                references[chosen] = null;
            }
            else if (chosen < lanes.Count)
            {
                var start = netlist with
                {
                    Registers = [.. netlist.Registers.Select(register => register with { Initial = RandomNetlists.Value(random, register.Width) })],
                };
                lanes.Load(chosen, start);
                references[chosen] = new Interpreter(start);
            }

            long taken = lanes.Advance(random.Next(1, 6));
            foreach (var (lane, reference) in references.Index())
            {
                reference?.ClearEvents();
                Assert.Equal(taken, reference?.Advance(taken) ?? taken);
                Assert.Equal(reference is null ? [] : reference.Events, lanes.EventsOf(lane));
                words += lanes.EventsOf(lane).Length;
            }
        }

        Assert.InRange(words, 100, int.MaxValue);
    }
}
