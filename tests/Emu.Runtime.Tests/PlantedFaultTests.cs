using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;
using Emu.Runtime.Tests.Support;
using Emu.Runtime.Verification;

namespace Emu.Runtime.Tests;

/// <summary>A link that mishandles the token of cycle 20 must be caught there.</summary>
public sealed class PlantedFaultTests
{
    private static readonly RunOptions Options = Runs.Interpreted with { Cut = Designs.Cut, Cycles = 50 };
    private static readonly RunOptions Impatient = Options with { Timing = new HostTiming { Patience = TimeSpan.FromSeconds(2) } };

    public enum Fault
    {
        Dropped,
        Repeated,
        Altered,
        Thrown,
    }

    [Theory]
    [InlineData(Fault.Dropped, 20, "32'h14", "32'h15")]
    [InlineData(Fault.Repeated, 21, "32'h15", "32'h14")]
    [InlineData(Fault.Altered, 20, "32'h14", "32'h1c")]
    public void Verify_names_the_cycle_and_the_register_on_a_one_way_cut(Fault fault, long cycle, string expected, string actual)
    {
        var (run, mismatch) = Verify(Designs.OneWay(), Designs.A, fault, Options);

        Assert.Equal(new Mismatch(cycle, "a.count", expected, actual, new SourceSpan("top.sv", 1)), mismatch);
        Assert.Equal((RunStatus.Failed, cycle + 1), (run.Status, run.Cycles));
    }

    [Theory]
    [InlineData(Fault.Dropped, 20)]
    [InlineData(Fault.Repeated, 21)]
    [InlineData(Fault.Altered, 20)]
    public void Verify_names_the_cycle_and_the_register_in_a_registered_loop(Fault fault, long cycle)
    {
        var mismatch = Verify(Designs.RegisteredLoop(), Designs.B, fault, Options).Mismatch;

        Assert.Equal((cycle, "b.pong"), (mismatch?.Cycle, mismatch?.Signal));
    }

    [Fact]
    public void Verify_names_the_cause_and_not_what_it_spoiled_in_the_same_cycle()
    {
        Assert.Equal("a.question", Verify(Designs.RoundTrip(), Designs.A, Fault.Altered, Options).Mismatch?.Signal);
        Assert.StartsWith(
            "error EMU0505: the run differs from the uncut interpreter at cycle 20, in 'b.answer': expected 16'h3f, got 16'h37\n  top.sv:7\n",
            Verify(Designs.RoundTrip(), Designs.B, Fault.Altered, Options).Mismatch?.Diagnostic.ToString());
    }

    [Fact]
    public void Verify_names_a_dropped_token_that_stalls_the_run()
    {
        var mismatch = Verify(Designs.RoundTrip(), Designs.B, Fault.Dropped, Impatient).Mismatch;

        Assert.Equal(new Mismatch(20, "b.answer", "16'h3f", "no token", new SourceSpan("top.sv", 7)), mismatch);
    }

    [Fact]
    public void A_stalled_run_says_who_waits_on_which_channel_at_which_cycle()
    {
        using var output = new MemoryStream();
        var emulator = EmulatorWith(Designs.B, Fault.Dropped);
        var error = Assert.Throws<InfrastructureException>(() => emulator.Run(Designs.RoundTrip(), Impatient with { Output = output, HashState = true }));

        Assert.StartsWith(
            """
            error EMU0504: no partition can advance
              'a' at cycle 20 waits for a token from 'b' on channel 1 (b.answer)
              'b' at cycle 21 waits for a token from 'a' on channel 0 (a.question)
              help:
            """,
            error.Message);
        Assert.EndsWith("question 57\n", Runs.TextOf(output));
    }

    [Fact]
    public void A_slow_link_is_not_a_stall()
    {
        var options = Options with { Cycles = 2, Timing = new HostTiming { Patience = TimeSpan.Zero, LinkDelay = TimeSpan.FromMilliseconds(400) } };

        Assert.Equal(Runs.ReferenceOf(Designs.RoundTrip(), options), Runs.TraceOf(Designs.RoundTrip(), options));
    }

    [Fact]
    public void An_exception_on_a_worker_reaches_the_caller()
    {
        var error = Assert.Throws<NotSupportedException>(() => EmulatorWith(Designs.A, Fault.Thrown).Run(Designs.OneWay(), Options));

        Assert.Equal("The link broke.", error.Message);
    }

    private static VerifyResult Verify(Netlist design, int source, Fault fault, RunOptions options) => EmulatorWith(source, fault).Verify(design, options);

    private static Emulator EmulatorWith(int source, Fault fault) => new(Runs.Engines, new ThreadHost(Runs.Engines, (plan, site) =>
        site.Tap(plan.Channels.Index().Single(channel => channel.Item.Source == source).Index, sender => new FaultyLink(sender, fault))));

    private sealed class FaultyLink(ITokenSender inner, Fault fault) : ITokenSender
    {
        private readonly Queue<ulong> backlog = [];
        private long number;

        public bool HasRoom => Forward() && inner.HasRoom;

        public int Room => 0;

        public long Credited => inner.Credited;

        public void Send(ReadOnlySpan<ulong> token)
        {
            ulong[] sent = number++ != 20 ? [token[0]] : fault switch
            {
                Fault.Dropped => [],
                Fault.Repeated => [token[0], token[0]],
                Fault.Altered => [token[0] ^ 8],
                _ => throw new NotSupportedException("The link broke."),
            };
            Array.ForEach(sent, backlog.Enqueue);
            Forward();
        }

        public void Send(TokenColumn tokens) => throw new NotSupportedException();

        private bool Forward()
        {
            while (backlog.Count > 0 && inner.HasRoom)
            {
                inner.Send([backlog.Dequeue()]);
            }

            return backlog.Count == 0;
        }
    }
}
