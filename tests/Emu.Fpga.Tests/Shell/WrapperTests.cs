using Emu.Fpga.Verilog;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

public sealed class WrapperTests
{
    /// <summary>EMU_FPGA_SEEDS raises it for a campaign.</summary>
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(0, int.TryParse(Environment.GetEnvironmentVariable("EMU_FPGA_SEEDS"), out int count) ? count : 20)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_random_partition_matches_the_interpreter_under_random_stalls(int seed)
    {
        var shell = Designs.RandomPartition(seed, hasStateAccess: false);
        int? late = seed % 2 == 0 && shell.Depths.Length > 0 ? seed / 2 % shell.Depths.Length : null;
        var workload = Workload.Random(shell.Netlist, 40, seed);

        new WrapperBench(shell, workload) { Stalls = 10 + (20 * (seed % 4)), Seed = seed, LateInput = late }.Check();
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Registered_reads_match_the_interpreter(int seed)
    {
        var shell = Designs.Around(RandomMemories.Generate(seed));

        new WrapperBench(shell, Workload.Random(shell.Netlist, 150, seed)) { Stalls = 30, Seed = seed }.Check();
    }

    [Fact]
    public void The_random_memories_have_every_kind_of_registered_read()
    {
        var found = Enumerable.Range(0, 20)
            .Select(seed => Legalising.Apply(RandomMemories.Generate(seed)))
            .Select(netlist => new RegisteredReads(netlist, NetlistBuilder.Extending(netlist).Logic, areWanted: true))
            .ToList();

        Assert.Contains(found, reads => reads.NextAddresses.Count > 0);
        Assert.Contains(found, reads => reads.Fields.Values.Any(fields => fields.Length > 1));
        Assert.Contains(found, reads => reads.Fields.Values.SelectMany(fields => fields).Any(field => field.Sources.Length > 1));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    public void A_step_takes_one_cycle_when_tokens_are_at_hand(int depth)
    {
        var shell = Designs.Around(Designs.RandomNetlist(depth, ports: 3), depth: depth);

        Assert.Equal(50, new WrapperBench(shell, Workload.Random(shell.Netlist, 50, depth)).Check());
    }

    [Fact]
    public void No_step_follows_one_that_finishes()
    {
        var shell = Designs.Around(Designs.Accumulator());
        var workload = new Workload(shell.Netlist, 20, (_, step) => 245 + step % 11);

        new WrapperBench(shell, workload) { Stalls = 30 }.Check();
        Assert.Equal(10, workload.Steps);
    }

    [Fact]
    public void The_bench_notices_an_extraneous_dependency()
    {
        var netlist = Designs.Accumulator();
        var workload = new Workload(netlist, 5, (_, step) => step);
        var honest = new ShellDesign(netlist, [2], [[]], hasStateAccess: false);

        new WrapperBench(honest, workload) { LateInput = 0 }.Check();
        Assert.ThrowsAny<Xunit.Sdk.XunitException>(
            () => new WrapperBench(honest, workload) { LateInput = 0, Built = new(netlist, [2], [[0]], false) }.Check());
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    public void It_passes_all_of_Verilators_lint(int seed, bool hasStateAccess)
    {
        Designs.Lint(Designs.RandomPartition(seed, hasStateAccess));
        Designs.Lint(Designs.Around(RandomMemories.Generate(seed), hasStateAccess, depth: seed + 1));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void So_does_a_partition_with_nothing_in_it(bool hasStateAccess) =>
        Designs.Lint(Designs.Around(new NetlistBuilder().Build(), hasStateAccess));

    [Fact]
    public void Names_from_the_design_stay_text()
    {
        const string Odd = "verilator */ \n endmodule `include \"é\\";
        var builder = new NetlistBuilder();
        builder.Logic.Origin = new Origin(builder.AddScope(Odd, 0, Odd), new SourceSpan(Odd, 3));
        var input = builder.AddInput(Odd, 4);
        var register = builder.AddRegister(Odd, 4);
        int memory = builder.AddMemory(Odd, 4, 4);
        builder.SetNext(register, builder.Logic.Add(input, builder.Read(memory, input)));
        builder.AddOutput(Odd, register);
        builder.AddEffect(EffectKind.Print, builder.Logic.Bit(true), [], FormatPiece.Of(Odd));

        Designs.Lint(Designs.Around(builder.Build(), hasStateAccess: true));
    }

    [Fact]
    public void The_identity_follows_the_logic_and_the_depths()
    {
        var netlist = Designs.Accumulator();
        ulong identity = Designs.Around(netlist).Identity;
        var elsewhere = new Origin(0, new SourceSpan("/else/where.sv", 9));
        var moved = netlist with { Cells = [.. netlist.Cells.Select(cell => cell with { Origin = elsewhere })] };

        Assert.Equal(identity, Designs.Around(NetlistReader.Read(new MemoryStream(NetlistWriter.ToBytes(moved)))).Identity);
        Assert.NotEqual(identity, Designs.Around(netlist, depth: 3).Identity);
        Assert.NotEqual(identity, Designs.Around(Designs.Accumulator(width: 13)).Identity);
        Assert.NotEqual(identity, Designs.Around(Designs.Accumulator(initial: 1)).Identity);
    }

    [Fact]
    public void With_state_access_the_Verilog_holds_no_initial_values()
    {
        var netlist = RandomNetlists.Generate(1);
        var later = new Workload(netlist, 20, (_, _) => 0).End;

        Assert.Equal<VerilogFile>(
            Designs.Around(netlist, hasStateAccess: true).Files(4), Designs.Around(later, hasStateAccess: true).Files(4));
    }

    [Fact]
    public void A_vast_memory_is_refused()
    {
        var builder = new NetlistBuilder();
        builder.AddMemory("dram", 64, 1L << 30);

        Assert.Equal("EMU1107", Assert.Throws<RefusalException>(() => Designs.Around(builder.Build())).Diagnostics.Single().Id);
    }

    [Fact]
    public void Memories_that_are_vast_only_together_are_refused()
    {
        var builder = new NetlistBuilder();
        var (address, data) = (builder.AddInput("address", 30), builder.AddInput("data", 1));
        builder.AddWrite(builder.AddMemory("first", 1, 1L << 30), data, address, data);
        builder.AddWrite(builder.AddMemory("second", 1, 1L << 30), data, address, data);

        var refusal = Assert.Throws<RefusalException>(() => Designs.Around(builder.Build(), hasStateAccess: true));

        Assert.Matches("EMU1107: .*'first'.* beside the other memories", refusal.Message);
    }

    [Fact]
    public void More_inputs_than_the_link_can_name_are_refused()
    {
        var builder = new NetlistBuilder();
        for (int port = 0; port < 254; port++)
        {
            builder.AddInput($"in{port}", 1);
        }

        Assert.Equal("EMU1108", Assert.Throws<RefusalException>(() => Designs.Around(builder.Build())).Diagnostics.Single().Id);
    }
}
