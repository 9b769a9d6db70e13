using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Jit;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Tests;

/// <summary>The logic around busy instances sleeps until what it reads of them changes, and no longer.</summary>
public sealed class ChangeNoteTests
{
    private const int Instances = 3;
    private const int Digest = 0;

    private readonly Netlist netlist = Counters();
    private readonly KernelProgram program;

    public ChangeNoteTests()
    {
        var design = PreparedDesign.From(netlist);
        var sampler = new Sampler(design);
        using var engine = new KernelEngine(netlist, JitCompiler.Compile(KernelProgram.Generate(design, 0, [], null, 1500)));
        while (!sampler.IsDone)
        {
            engine.Advance(sampler.NextGap());
            sampler.Look(engine.State);
        }

        program = KernelProgram.Generate(design, 0, [], sampler.Profile, 1500);
    }

    [Fact]
    public void The_quiet_register_stage_and_result_are_noted_but_not_the_counter()
    {
        var unit = Assert.Single(program.Units);

        Assert.Equal(3, unit.Noted.Count);
        Assert.Single(unit.Noted, register => unit.State.Registers[register].Slot is not null);
    }

    [Fact]
    public void Their_readers_miss_no_change()
    {
        using var engine = new KernelEngine(netlist, JitCompiler.Compile(program));
        using var reference = new Interpreter(netlist);
        for (int step = 0; step < 2000; step++)
        {
            engine.Advance(1);
            reference.Advance(1);
            Assert.Equal(Values(reference), Values(engine));
        }

        string Values(IEngine of) => string.Join(' ', netlist.Registers.Select((_, index) => of.ReadRegister(index)));
    }

    /// <summary>A value that is put straight into the frame wakes nothing, so it stays for as long as its writer sleeps.</summary>
    [Fact]
    public void Their_readers_sleep_between_changes()
    {
        using var engine = new KernelEngine(netlist, JitCompiler.Compile(program));
        var digest = engine.State.Layout.Registers[Digest];
        engine.Advance(10);
        engine.State.Frame[digest] = 12345;

        engine.Advance(100);
        Assert.Equal(12345UL, engine.State.Frame[digest]);

        engine.Advance(100);
        Assert.NotEqual(12345UL, engine.State.Frame[digest]);
    }

    /// <summary>
    /// Each instance counts. The top reads the count, a register of its high bits, the middle of a delay line that those enter,
    /// and a value computed from others.
    /// </summary>
    private static Netlist Counters()
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var (digest, sum) = (builder.AddRegister("digest", 32), builder.AddRegister("sum", 32));
        var (mixed, added) = (logic.Constant(32, 1), sum);
        for (int instance = 0; instance < Instances; instance++)
        {
            logic.Origin = new Origin(builder.AddScope($"u{instance}", 0, "counter"));
            var (count, slow) = (builder.AddRegister("count", 32, 20 * instance), builder.AddRegister("slow", 32));
            builder.SetNext(count, logic.Add(count, logic.Constant(32, 1)));
            builder.SetNext(slow, logic.Resize(logic.Slice(count, 8, 24), 32));
            List<NetId> line = [slow];
            for (int stage = 1; stage < 16; stage++)
            {
                line.Add(builder.AddRegister($"stage{stage}", 32));
                builder.SetNext(line[stage], line[stage - 1]);
            }

            var result = Scramble(logic.Resize(logic.Slice(logic.Add(count, logic.Constant(32, 100)), 8, 24), 32), 2);

            // A smaller instance would not get shared code.
            builder.SetNext(builder.AddRegister("ballast", 32), Scramble(count, InstanceSharing.LeastCells));
            logic.Origin = default;
            mixed = Scramble(new[] { slow, line[6], result }.Aggregate(mixed, logic.Add), 10);
            added = logic.Add(added, count);
        }

        builder.SetNext(digest, mixed);
        builder.SetNext(sum, added);
        return builder.Build();

        NetId Scramble(NetId value, int rounds) => Enumerable.Range(1, rounds).Aggregate(value, (earlier, round) =>
            logic.Xor(logic.Binary(CellKind.Multiply, earlier, logic.Constant(32, (40 * round) + 1)), logic.Constant(32, round)));
    }
}
