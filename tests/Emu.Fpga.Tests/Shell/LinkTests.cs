using Emu.Fpga.Link;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Fpga.Tests.Shell;

/// <summary>The host's end of the link against the shell's Verilog.</summary>
public sealed class LinkTests
{
    /// <summary>EMU_FPGA_SEEDS raises it for a campaign.</summary>
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(0, int.TryParse(Environment.GetEnvironmentVariable("EMU_FPGA_SEEDS"), out int count) ? count / 5 : 4)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_random_partition_matches_the_interpreter_over_a_bad_line(int seed)
    {
        var shell = Designs.RandomPartition(seed, hasStateAccess: seed % 4 != 0, cells: 30);
        using var board = new IcarusBoard(shell);
        var cable = new Cable(shell, board, seed) { Faults = 0.002, Stalls = 0.3 };
        var workload = Workload.Random(shell.Netlist, 16, seed);

        cable.Check(workload);

        if (shell.State is not null)
        {
            Assert.Equal(Workload.StateOf(workload.End), Workload.StateOf(cable.ReadState()));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Reading_the_state_leaves_it_as_it_was(int seed)
    {
        var shell = Designs.Around(RandomMemories.Generate(seed), hasStateAccess: true, depth: 4);
        using var board = new IcarusBoard(shell);
        var cable = new Cable(shell, board, seed);
        var netlist = shell.Netlist;

        for (int round = 0; round < 3; round++)
        {
            var workload = Workload.Random(netlist, 6, round);
            cable.Check(workload);
            netlist = workload.End;

            Assert.Equal(Workload.StateOf(netlist), Workload.StateOf(cable.ReadState()));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Corrupted_and_dropped_bytes_change_nothing(int seed)
    {
        var shell = Designs.Around(Designs.Accumulator(initial: 7), hasStateAccess: true, depth: 1 + (seed % 4));
        using var board = new IcarusBoard(shell);
        var cable = new Cable(shell, board, seed) { Faults = 0.02, Stalls = 0.2 };
        var workload = new Workload(shell.Netlist, 100, (_, step) => new[] { 0x7D, 0x7E, 255, 0, 0, step }[step % 6]);

        cable.Check(workload);

        Assert.Equal(Workload.StateOf(workload.End), Workload.StateOf(cable.ReadState()));
        Assert.True(cable.Link.Retransmissions > 10);
    }

    [Fact]
    public void They_do_on_a_board_that_carries_out_a_repeated_request()
    {
        var shell = Designs.Around(Designs.Accumulator());
        var files = shell.Files(4).Select(file => file with { Text = file.Text.Replace("asked == answered", "1'b0") });
        using var board = new IcarusBoard(files);
        var cable = new Cable(shell, board) { Faults = 0.02 };

        var error = Record.Exception(() => cable.Check(new Workload(shell.Netlist, 60, (_, step) => step)));

        Assert.True(error is Xunit.Sdk.XunitException or InfrastructureException, $"{error}");
    }

    [Theory]
    [InlineData(4, 20)]
    [InlineData(4, -20)]
    [InlineData(5, 20)]
    [InlineData(12, -30)]
    public void A_clean_line_needs_no_retransmission_though_the_clocks_differ(int clocksPerBit, int drift)
    {
        var shell = Designs.Around(Designs.Accumulator(), depth: 16);
        using var board = new IcarusBoard(shell.Files(clocksPerBit), clocksPerBit, drift);
        var cable = new Cable(shell, board);

        cable.Check(new Workload(shell.Netlist, 30, (_, step) => step * 37 % 200));

        Assert.Equal(0, cable.Link.Retransmissions);
    }

    [Fact]
    public void Equal_tokens_travel_as_runs_past_the_wrap_of_the_count_of_steps()
    {
        var shell = Designs.Around(Designs.Accumulator());
        using var board = new IcarusBoard(shell);
        var cable = new Cable(shell, board);

        cable.Check(new Workload(shell.Netlist, 70_000, (_, step) => step is 3 or 66_000 ? 255 : 0));

        Assert.InRange(cable.BytesCarried, 1, 1000);
    }

    [Fact]
    public void Tokens_travel_in_batches_as_deep_as_the_FIFO()
    {
        var shell = Designs.Around(Designs.Accumulator(), depth: 64);
        using var board = new IcarusBoard(shell);
        var cable = new Cable(shell, board);

        cable.Check(new Workload(shell.Netlist, 200, (_, step) => 1 + (step % 100)));

        // A token and its answer take 9 bytes. An exchange for each would add 14.
        Assert.InRange(cable.BytesCarried, 200 * 9, 200 * 11);
    }

    [Fact]
    public void The_board_stops_with_its_design_and_its_state_can_be_read()
    {
        var shell = Designs.Around(Designs.Accumulator(), hasStateAccess: true, depth: 8);
        using var board = new IcarusBoard(shell);
        var cable = new Cable(shell, board);
        var workload = new Workload(shell.Netlist, 40, (_, step) => (245 + step) % 256);

        cable.Check(workload);

        Assert.True(cable.Link.HasStopped);
        Assert.Equal(Workload.StateOf(workload.End), Workload.StateOf(cable.ReadState()));
    }

    [Fact]
    public void A_partition_with_no_channels_and_hundreds_of_effects_gives_its_events()
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var count = builder.AddRegister("count", 9);
        builder.SetNext(count, logic.Add(count, logic.Constant(9, 37)));
        for (int effect = 0; effect < 300; effect++)
        {
            builder.AddEffect(EffectKind.Sample, logic.Equal(count, logic.Constant(9, effect)), [count]);
        }

        var shell = Designs.Around(builder.Build());
        using var board = new IcarusBoard(shell);

        new Cable(shell, board).Check(new Workload(shell.Netlist, 12, (_, _) => 0));
    }

    [Fact]
    public void With_state_access_a_board_starts_afresh_after_a_run_that_was_cut_off()
    {
        var first = Designs.Around(RandomMemories.Generate(1), hasStateAccess: true);
        using var board = new IcarusBoard(first);
        var cable = new Cable(first, board);
        var workload = Workload.Random(first.Netlist, 5, 1);
        cable.Check(workload);
        cable.Link.Send(0, [1]);
        cable.Link.RequestState();
        cable.Pump();

        var resumed = Designs.Around(Workload.Random(first.Netlist, 30, 2).End, hasStateAccess: true);

        new Cable(resumed, board).Check(Workload.Random(resumed.Netlist, 10, 3));
    }

    [Fact]
    public void Without_it_a_used_board_is_refused_and_so_is_reading_the_state()
    {
        var shell = Designs.Around(Designs.Accumulator());
        using var board = new IcarusBoard(shell);
        new Cable(shell, board).Settle();
        var cable = new Cable(shell, board);
        cable.Check(new Workload(shell.Netlist, 3, (_, step) => step));

        Assert.Equal("EMU1106", Assert.Throws<RefusalException>(cable.Link.RequestState).Diagnostics.Single().Id);
        Assert.Equal("EMU1103", Assert.Throws<RefusalException>(new Cable(shell, board).Settle).Diagnostics.Single().Id);
    }

    [Fact]
    public void A_wrong_bitstream_is_refused()
    {
        using var board = new IcarusBoard(Designs.Around(Designs.Accumulator(width: 13)));
        var cable = new Cable(Designs.Around(Designs.Accumulator()), board);

        Assert.Equal("EMU1101", Assert.Throws<RefusalException>(cable.Settle).Diagnostics.Single().Id);
        Assert.False(cable.Link.IsConnected);
    }

    [Fact]
    public void The_board_ignores_a_request_that_is_too_long_and_answers_the_next()
    {
        var shell = Designs.Around(Designs.Accumulator());
        using var board = new IcarusBoard(shell);
        var cable = new Cable(shell, board);
        cable.Settle();
        var line = new List<byte>();
        Framing.Write([1, .. Enumerable.Repeat<byte>(3, LinkFormat.MostRequestBytes + 1)], line);

        Assert.Equal([Framing.Flag], board.Pass([.. line, -1, -1, -1, -1]));
        cable.Check(new Workload(shell.Netlist, 3, (_, step) => step));
    }
}
