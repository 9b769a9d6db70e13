using Emu.Fpga.Mapping;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Fpga.Tests.Shell;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Fpga.Tests.Refinements;

/// <summary>Refined machines in their wrappers, in Icarus, against the interpreter on the netlist as it was.</summary>
public sealed class MachineTests
{
    private const Refining All = Refining.Memories | Refining.Instances;

    private const string RegisterFile = """
        module top (input clk, input [3:0][4:0] read, input [1:0][4:0] write, input [1:0] enable, input [1:0][31:0] data,
                    output [3:0][31:0] value);
          logic [31:0] rows[32];
          for (genvar port = 0; port < 4; port++) assign value[port] = rows[read[port]];
          always_ff @(posedge clk) for (int port = 0; port < 2; port++) if (enable[port]) rows[write[port]] <= data[port];
        endmodule
        """;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 10)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Memories_on_one_port_keep_the_trace(int seed)
    {
        var netlist = RandomMemories.Generate(seed, isLarge: true);

        Assert.True(Check(netlist, Refining.Memories, seed).IsSequenced);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Instances_that_take_turns_keep_the_trace(int seed)
    {
        int count = 2 + (seed % 3);
        var netlist = Repeated(RandomMemories.Generate(seed, isLarge: true), count);

        var machine = Check(netlist, seed % 2 == 0 ? Refining.Instances : All, seed);

        Assert.Equal((count, seed % 2 == 1), (machine.Turns, machine.IsSequenced));
    }

    [Fact]
    public void A_reset_of_all_rows_takes_a_cycle_for_each_only_when_it_happens()
    {
        var netlist = Designs.FromVerilog("""
            module top (input clk, input [3:0] command, input [4:0] from, to, output [15:0] sum);
              logic [15:0] rows[32];
              assign sum = rows[from] + rows[to] + 1;
              always_ff @(posedge clk)
                if (command == 5) for (int row = 0; row < 32; row++) rows[row] <= 7;
                else rows[to] <= sum;
            endmodule
            """);

        Assert.InRange(Check(netlist, Refining.Memories, seed: 1).Cycles, 2, 6);
    }

    [Fact]
    public void The_first_lookup_waits_for_an_address_that_comes_from_block_ram()
    {
        var netlist = Designs.FromVerilog("""
            module top (input clk, input [7:0] data, output [7:0] found);
              logic [1:0] place = 1;
              logic [7:0] few[4], many[256];
              initial for (int row = 0; row < 256; row++) begin few[row % 4] = 8'(row); many[row] = 8'(3 * row); end
              assign found = many[few[place]];
              always_ff @(posedge clk) begin
                place <= place + 1;
                few[data[1:0]] <= data;
                many[data] <= found;
              end
            endmodule
            """);

        Assert.True(Check(netlist, Refining.Memories, seed: 0).IsSequenced);
    }

    [Theory]
    [InlineData(1, Refining.Memories)]
    [InlineData(3, Refining.Instances)]
    [InlineData(2, All)]
    internal void A_step_takes_the_predicted_host_cycles(int instances, Refining refining)
    {
        var netlist = Repeated(RandomMemories.Generate(3, isLarge: true), instances);
        var machine = Machine.Of(netlist, refining, []);

        int cycles = new WrapperBench(Designs.Around(netlist, machine: machine), Workload.Random(netlist, 41, 0)).Check();

        Assert.InRange((cycles - 1) / 40.0, 0.9 * machine.Cycles, machine.Cycles);
        Designs.Lint(Designs.Around(netlist, machine: machine));
    }

    [Fact]
    public void A_register_file_with_six_ports_loses_more_than_half_its_logic_cells()
    {
        var netlist = Designs.FromVerilog(RegisterFile);
        var estimator = new Estimator(Family.Ice40, ContentCache.ForUser(), new RecordingReporter(), CancellationToken.None);

        var refined = estimator.Of(Check(netlist, Refining.Memories, seed: 1));
        var plain = estimator.Of(Machine.Of(netlist, Refining.None, []));

        Assert.InRange(refined.Luts, 100, plain.Luts / 2);
        Assert.Equal(2, refined.BlockRams);
    }

    private static Machine Check(Netlist netlist, Refining refining, int seed)
    {
        var machine = Machine.Of(netlist, refining, []);
        var bench = new WrapperBench(Designs.Around(netlist, machine: machine), Workload.Random(netlist, 100, seed))
        {
            Stalls = 20 * (seed % 3),
            Seed = seed,
            LateInput = seed % 4 < 2 ? 0 : null,
        };
        bench.Check();
        return machine;
    }

    /// <summary>A chain of instances, each stirred by the one before, and a counter and an event beside them.</summary>
    private static Netlist Repeated(Netlist inner, int count)
    {
        inner = Padded(inner);
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var noise = builder.AddInput("noise", 40);
        var counter = builder.AddRegister("counter", 40);
        builder.SetNext(counter, logic.Add(counter, noise));
        var stirring = counter;
        for (int index = 0; index < count; index++)
        {
            var copy = new Embedding(builder, inner, $"u{index}");
            copy.Connect([logic.Xor(noise, stirring)], logic.Bit(true));
            var all = logic.Concat([.. inner.Outputs.Select((_, port) => copy.Output(port))]);
            builder.AddOutput($"u{index}", all);
            stirring = logic.Resize(all, 40);
        }

        builder.AddEffect(EffectKind.Sample, logic.Slice(stirring, 0, 1), [stirring]);
        return builder.Build();
    }

    /// <summary>Small instances are not worth sharing.</summary>
    private static Netlist Padded(Netlist netlist)
    {
        var builder = NetlistBuilder.Extending(netlist);
        var logic = builder.Logic;
        var hash = builder.AddRegister("hash", 8, 1);
        builder.SetNext(hash, Enumerable.Range(1, 80).Aggregate(hash, (value, round) => logic.Add(logic.Xor(value, logic.Constant(8, round)), hash)));
        builder.AddOutput("hash", hash);
        return builder.Build();
    }
}
