using Emu.Netlists;
using Emu.Planning;
using Emu.Planning.Lookahead;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests.Lookahead;

/// <summary>What lookahead gains, counted in tokens and exchanges.</summary>
public sealed class LookaheadPlanTests
{
    private static readonly RunOptions Options = Runs.Interpreted with { Cut = Designs.Cut, Cycles = 200, HashState = true };

    public static TheoryData<string, int> StylesAndScopes()
    {
        var data = new TheoryData<string, int>();
        foreach (string style in Enum.GetNames<LinkStyle>())
        {
            data.Add(style, 0);
            data.Add(style, Designs.A);
            data.Add(style, Designs.B);
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(StylesAndScopes))]
    public void A_link_with_a_reset_preloads_all_but_its_first_register(string style, int scope)
    {
        var design = LinkedDesigns.Pair((_, reset) => new Link(scope, 32, Enum.Parse<LinkStyle>(style)) { Resets = [(reset, true, _ => 0)] });

        Assert.Equal([(Designs.A, Designs.B, 16, 31), (Designs.B, Designs.A, 16, 31)], ChannelsOf(design));
        Assert.Equal(Runs.ReferenceOf(design, Options), Runs.TraceOf(design, Options));
    }

    [Theory]
    [MemberData(nameof(StylesAndScopes))]
    public void A_link_that_a_counter_enables_is_preloaded_too(string style, int scope)
    {
        var design = LinkedDesigns.Pair((builder, _) =>
            new Link(scope, 9, Enum.Parse<LinkStyle>(style)) { Enable = builder.In(0).Slice(builder.AddCounter($"divider{builder.Registers.Count}"), 1, 1) });

        Assert.Equal([(Designs.A, Designs.B, 16, 8), (Designs.B, Designs.A, 16, 8)], ChannelsOf(design));
        Assert.Equal(Runs.ReferenceOf(design, Options), Runs.TraceOf(design, Options));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(32)]
    [InlineData(100)]
    public void A_link_of_k_cycles_costs_one_exchange_in_k_cycles(int length)
    {
        var design = LinkedDesigns.Pair((_, reset) => WithReset(Designs.B, length, reset), (_, reset) => WithReset(Designs.B, length, reset));
        using var run = ManualRun.Of(design, Options with { Cycles = 20 * length });
        var (a, b) = (run.Nodes[Designs.A], run.Nodes[Designs.B]);
        int exchanges = 0;
        for (; Math.Min(a.Step, b.Step) < 20 * length; exchanges++)
        {
            var node = exchanges % 2 == 0 ? a : b;
            while (node.Turn())
            {
                run.Nodes[0].Turn();
                run.Merge();
            }
        }

        Assert.InRange(exchanges, 20, 22);
    }

    [Fact]
    public void Without_lookahead_nothing_is_moved_or_preloaded()
    {
        var design = LinkedDesigns.Pair((_, reset) => WithReset(0, 8, reset));
        var plan = Planner.Cut(design, Assignment.AtInstances(design, Designs.Cut), lookahead: false);

        Assert.All(plan.Channels, channel => Assert.True(channel.Preloaded.IsEmpty && (channel.Source == 0 || channel.Destination == 0)));
        Assert.DoesNotContain(plan.Partitions.SelectMany(partition => partition.Netlist.Registers), HelperRegisters.Contains);
    }

    [Fact]
    public void A_register_stays_in_its_instance_where_moving_it_gains_nothing()
    {
        var design = LinkedDesigns.Pair((_, reset) => WithReset(Designs.B, 1, reset), (_, reset) => WithReset(Designs.A, 1, reset));

        Assert.All(PlanOf(design).Partitions.Index(), partition =>
            Assert.All(partition.Item.Registers, register => Assert.Equal(partition.Index, design.Registers[register].Origin.Scope)));
    }

    [Fact]
    public void The_sender_does_no_work_for_each_stage_unless_the_state_is_wanted()
    {
        Assert.Equal(CellsOfSender(8), CellsOfSender(64));

        static int CellsOfSender(int length) =>
            Retiming.WithoutIdleChains(PlanOf(LinkedDesigns.Pair((_, reset) => WithReset(0, length, reset)))).Partitions[Designs.A].Netlist.Cells.Length;
    }

    [Fact]
    public void Lookahead_has_a_bound()
    {
        var design = LinkedDesigns.Pair((_, _) => new Link(0, ChainTracer.MostLookahead + 20, LinkStyle.ShiftRegister), (_, _) => new Link(0, 2));
        var options = Options with { Cycles = 1200 };

        Assert.Equal([(Designs.A, Designs.B, 16, ChainTracer.MostLookahead), (Designs.B, Designs.A, 16, 1)], ChannelsOf(design));
        Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options));
    }

    [Fact]
    public void A_reset_does_not_turn_a_pipeline_into_a_loop()
    {
        var builder = Designs.WithInstances();
        var reset = builder.In(0).Less(builder.AddCounter("count"), builder.Logic.Constant(32, 4));
        var logic = builder.In(Designs.A);
        var row = builder.Read(builder.AddMemory("table", 8, 2), reset);
        builder.AddWrite(0, logic.Bit(true), reset, logic.Add(row, logic.Constant(8, 3)));
        builder.In(0);
        builder.Say("row ", row);
        var design = builder.Build();

        Assert.Equal([(Designs.A, 0, 8, 0)], ChannelsOf(design));
        Assert.Equal(Runs.ReferenceOf(design, Options), Runs.TraceOf(design, Options));
    }

    [Fact]
    public void A_small_loop_that_the_cut_divides_is_not_copied() =>
        Assert.Equal([(Designs.A, Designs.B, 16, 0), (Designs.B, Designs.A, 16, 0)], ChannelsOf(Designs.RoundTrip()));

    private static Link WithReset(int scope, int length, NetId reset) => new(scope, length) { Resets = [(reset, true, _ => 0)] };

    private static Plan PlanOf(Netlist design) => Planner.Cut(design, Assignment.AtInstances(design, Designs.Cut));

    private static (int Source, int Destination, int Width, int Preloaded)[] ChannelsOf(Netlist design) =>
        [.. PlanOf(design).Channels.Select(channel => (channel.Source, channel.Destination, channel.Width, channel.Preloaded.Length)).Order()];
}
