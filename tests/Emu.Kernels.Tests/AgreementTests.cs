using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Jit;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Kernels.Tests;

/// <summary>Whatever the design, the profile and the back end, a kernel shows what the interpreter shows.</summary>
public sealed class AgreementTests : IDisposable
{
    private readonly ScratchFolder cache = new();

    public void Dispose() => cache.Dispose();

    [Fact]
    public void The_jit_agrees_on_random_netlists()
    {
        for (int seed = 0; seed < 150; seed++)
        {
            var netlist = RandomNetlists.Generate(seed, cells: 20 + seed, ports: seed % 4);
            AssertAgrees(netlist, JitCompiler.Compile(Designs.Generate(netlist, seed)), seed);
        }
    }

    [Theory]
    [InlineData("gcc")]
    [InlineData("clang")]
    public void Native_code_agrees_on_random_netlists(string compiler)
    {
        var kernels = new NativeKernels(new ContentCache(cache.Path), CCompiler.Find([compiler])!);
        for (int seed = 1000; seed < 1008; seed++)
        {
            var netlist = seed % 4 == 0 ? Designs.Tiled(seed) : RandomNetlists.Generate(seed, cells: 60, ports: 2);
            AssertAgrees(netlist, kernels.Build($"{seed}", () => Designs.Generate(netlist, seed), CancellationToken.None), seed);
        }
    }

    [Fact]
    public void A_long_chain_of_comparisons_becomes_a_switch_and_agrees()
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var (code, sum) = (builder.AddInput("code", 4), builder.AddRegister("sum", 32, 1));
        builder.SetNext(sum, Enumerable.Range(0, 12).Aggregate(sum, (other, key) =>
            logic.Mux(logic.Equal(code, logic.Constant(4, key)), Scramble(key), other)));
        builder.AddOutput("sum", sum);
        var netlist = builder.Build();
        var program = Designs.Generate(netlist, seed: 3);

        Assert.Contains("switch (", CPrinter.Print([.. CodeWalk.Reachable(program.Entries)], new HashSet<Routine>()));
        AssertAgrees(netlist, new NativeKernels(new ContentCache(cache.Path), CCompiler.Find(["gcc"])!).Build(program, default), seed: 3);

        NetId Scramble(int key) => Enumerable.Range(1, 6).Aggregate(sum, (value, round) =>
            logic.Add(logic.Binary(CellKind.Multiply, value, logic.Constant(32, (20 * key) + (2 * round) + 1)), sum));
    }

    [Fact]
    public void Steps_in_one_go_show_what_single_steps_show()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var netlist = seed % 4 == 0 ? Designs.Tiled(seed, isOpen: true) : RandomNetlists.Generate(seed, ports: 3);
            var kernel = JitCompiler.Compile(Designs.Generate(netlist, seed));
            using KernelEngine engine = new(netlist, kernel), single = new(netlist, kernel);
            var random = new Random(seed);
            for (int round = 0; round < 30; round++)
            {
                ulong[][][] inputs = [.. Enumerable.Range(0, 9).Select(_ => netlist.Inputs.Select(input => Words(input.Width)).ToArray())];
                ulong[] outputs = new ulong[inputs.Length * KernelEngine.OutputWords(netlist).Sum()];
                int taken = engine.TakeSteps(
                    inputs.Length, [.. inputs.SelectMany(step => step.SelectMany(port => port))], netlist.Inputs.Length, outputs, netlist.Outputs.Length);

                List<ulong> expected = [];
                foreach (ulong[][] step in inputs.TakeWhile(_ => single.Events.IsEmpty))
                {
                    step.Index().ToList().ForEach(port => single.SetInput(port.Index, port.Item));
                    expected.AddRange(netlist.Outputs.SelectMany((_, port) => single.Evaluate(port).ToArray()));
                    single.Advance(1);
                }

                Assert.Equal(single.Step, engine.Step);
                Assert.Equal(expected, outputs[..(taken * outputs.Length / inputs.Length)]);
                Assert.Equal(single.Events, engine.Events);
                single.ClearEvents();
                engine.ClearEvents();
            }

            ulong[] Words(int width)
            {
                ulong[] words = new ulong[Bits.WordCount(width)];
                Bits.ToWords(RandomNetlists.Value(random, width), words);
                return words;
            }
        }
    }

    [Fact]
    public void Instances_that_share_code_and_sleep_agree()
    {
        int shared = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            var netlist = Designs.Tiled(seed);
            var program = Designs.Generate(netlist, seed);
            shared += program.Units.Length;
            AssertAgrees(netlist, JitCompiler.Compile(program), seed);
        }

        Assert.InRange(shared, 30, 40);
    }

    [Theory]
    [InlineData(false, 20)]
    [InlineData(true, 2)]
    public void A_step_in_halves_gives_the_next_outputs_early_and_changes_nothing_else(bool isNative, int seeds)
    {
        var kernels = new NativeKernels(new ContentCache(cache.Path), CCompiler.Find(["gcc"])!);
        int halved = 0;
        for (int seed = 1; seed <= seeds; seed++)
        {
            var netlist = Designs.Tiled(seed, tiles: 6, isOpen: true);
            var program = Designs.Generate(netlist, seed);
            using var engine = new KernelEngine(netlist, isNative ? kernels.Build($"{seed}", () => program, default) : JitCompiler.Compile(program));
            using var reference = new Interpreter(netlist);
            var random = new Random(seed);
            for (int step = 0; step < 300; step++)
            {
                ulong[] input = [(ulong)random.Next(1 << 16)];
                reference.SetInput(0, input);
                reference.Advance(1);
                engine.SetInput(0, input);
                if (random.Next(4) > 0 && engine.TryBeginStep(default, default))
                {
                    halved++;
                    Assert.Equal(reference.Evaluate(0), engine.Evaluate(0));
                }

                engine.TakeStep();
                Assert.Equal(reference.Events, engine.Events);
                reference.ClearEvents();
                engine.ClearEvents();
            }

            Assert.Equal(EngineTrace.Of(reference, netlist, seed), EngineTrace.Of(engine, netlist, seed));
        }

        Assert.InRange(halved, 100 * seeds, 300 * seeds);
    }

    [Fact]
    public void An_engine_can_change_kernels_between_any_two_steps()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var netlist = seed % 2 == 0 ? Designs.Tiled(seed) : RandomNetlists.Generate(seed, ports: 3);
            Kernel[] kernels = [.. Enumerable.Range(0, 3).Select(variant => JitCompiler.Compile(Designs.Generate(netlist, variant)))];
            using var engine = new KernelEngine(netlist, kernels[0]);
            var trace = EngineTrace.Of(engine, netlist, seed, betweenRounds: round => engine.SwitchTo(kernels[round % 3]));
            Assert.Equal(EngineTrace.Of(new Interpreter(netlist), netlist, seed), trace);
        }
    }

    [Fact]
    public void An_engine_returns_to_a_bookmark_even_one_of_another_kernel()
    {
        for (int seed = 0; seed < 12; seed++)
        {
            var netlist = seed % 2 == 0 ? Designs.Tiled(seed) : RandomNetlists.Generate(seed);
            using var engine = new KernelEngine(netlist, JitCompiler.Compile(Designs.Generate(netlist, 1)));
            using var reference = new Interpreter(netlist);
            Take(engine, 50);
            Take(reference, 50);
            var mark = engine.Mark(null);
            Take(engine, 70);
            if (seed % 3 == 0)
            {
                engine.SwitchTo(JitCompiler.Compile(Designs.Generate(netlist, 2)));
            }

            foreach (var (index, memory) in netlist.Memories.Index().Where(memory => !Bookmark.Holds(memory.Item)))
            {
                var row = new ulong[Bits.WordCount(memory.Width)];
                for (long address = 0; address < memory.Depth; address++)
                {
                    Bits.ToWords(reference.ReadRow(index, address), row);
                    engine.PutBack(index, address, row);
                }
            }

            engine.Return(mark);
            Assert.Equal(EngineTrace.Of(reference, netlist, seed), EngineTrace.Of(engine, netlist, seed));
        }

        static void Take(IEngine engine, long steps)
        {
            for (; steps > 0; engine.ClearEvents())
            {
                steps -= engine.Advance(steps);
            }
        }
    }

    [Fact]
    public void A_kernel_agrees_whether_its_assumptions_hold_or_not()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var netlist = RandomNetlists.Generate(seed, ports: 2);
            var design = PreparedDesign.From(netlist);
            var random = new Random(seed);
            NetId[] selects = [.. design.Root.Cells.Where(cell => cell.Kind == CellKind.Mux).Select(cell => cell.Inputs[0])];
            var levels = random.GetItems(selects, 2).Distinct().ToDictionary(select => select, _ => random.Next(4) == 0);
            var profile = Designs.WrongProfile(design, seed);
            profile = profile with { Speculation = Speculation.Assuming(design.Root, profile.Root, levels) };
            var program = KernelProgram.Generate(design, netlist.Inputs.Length, KernelEngine.OutputWords(netlist), profile, 1500);
            AssertAgrees(netlist, JitCompiler.Compile(program), seed);
        }
    }

    private static void AssertAgrees(Netlist netlist, Kernel kernel, int seed)
    {
        using var engine = new KernelEngine(netlist, kernel);
        var (expected, actual) = (EngineTrace.Of(new Interpreter(netlist), netlist, seed), EngineTrace.Of(engine, netlist, seed));
        Assert.Equal(expected.Select(line => $"seed {seed}: {line}"), actual.Select(line => $"seed {seed}: {line}"));
    }
}
