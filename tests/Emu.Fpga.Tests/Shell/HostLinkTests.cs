using Emu.Fpga.Link;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;

namespace Emu.Fpga.Tests.Shell;

/// <summary>The host's end of the link against boards that are silent, slow or wrong.</summary>
public sealed class HostLinkTests
{
    private static readonly ShellDesign Design = Designs.Around(Designs.Accumulator(), hasStateAccess: true);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly HostLink link = new(Design, "the board", Patience);

    private static byte[] Hello => [LinkFormat.Version, .. BitConverter.GetBytes(Design.Identity), 0];

    [Fact]
    public void A_frame_is_its_body_and_the_standard_CRC_32() =>
        Assert.Equal([.. "123456789"u8, 0x26, 0x39, 0xF4, 0xCB, 0x7E], Frame([.. "123456789"u8]));

    [Fact]
    public void A_board_that_never_answers_is_asked_again_and_then_given_up()
    {
        var (error, time) = WaitInVain();

        Assert.StartsWith("error EMU1104: the board does not answer: nothing came for 10 s", error);
        Assert.InRange(time, Patience, 1.2 * Patience);
        Assert.InRange(link.Retransmissions, 7, 20);
    }

    [Fact]
    public void A_board_that_goes_silent_is_told_from_one_that_never_spoke()
    {
        Connect(link);
        link.Permit(1);

        Assert.Contains("stopped answering after 0 steps: nothing came", WaitInVain().Error);
    }

    [Fact]
    public void Endless_noise_is_given_up_too() => Assert.Contains("no intact frame came", WaitInVain(noise: [0x55, 0x7E]).Error);

    [Fact]
    public void A_host_that_was_held_up_does_not_blame_the_board()
    {
        link.Transmit(TimeSpan.Zero);
        link.Transmit(TimeSpan.FromHours(1));
        link.Receive(Frame([0, 0, 0, .. Hello]), TimeSpan.FromHours(1));

        Assert.False(link.Transmit(TimeSpan.FromHours(1)).IsEmpty);
        Assert.True(link.IsConnected);
    }

    [Fact]
    public void The_timeout_adapts_to_a_slow_board()
    {
        var now = TimeSpan.Zero;
        var retransmissions = new List<long>();
        for (int number = 0; number < 20; number++)
        {
            link.Permit(number);
            link.Transmit(now);
            for (now += TimeSpan.FromSeconds(0.7); link.Deadline < now;)
            {
                link.Transmit(link.Deadline.Value);
            }

            link.Receive(Frame([(byte)number, 0, 0, .. number == 0 ? Hello : []]), now);
            retransmissions.Add(link.Retransmissions);
        }

        Assert.True(retransmissions[0] > 0);
        Assert.Equal(retransmissions[1], retransmissions[^1]);
    }

    [Fact]
    public void A_long_request_is_not_sent_again_while_it_is_still_on_a_slow_line()
    {
        var byteTime = TimeSpan.FromSeconds(10.0 / 9600);
        var exchange = new Exchange(Patience, byteTime);
        exchange.Ask([], TimeSpan.Zero);
        exchange.Transmit(TimeSpan.Zero);
        Assert.Contains(Frame([0, 0, 0]), value => exchange.Receive(value, TimeSpan.Zero, out _));

        exchange.Ask(new byte[250], TimeSpan.Zero);
        var onLine = exchange.Transmit(TimeSpan.Zero).Length * byteTime;

        Assert.True(exchange.Transmit(onLine).IsEmpty);
        Assert.False(exchange.Transmit(exchange.Deadline!.Value).IsEmpty);
    }

    [Fact]
    public void Another_version_is_refused_whatever_else_its_hello_holds()
    {
        link.Transmit(TimeSpan.Zero);

        var error = Assert.Throws<RefusalException>(() => link.Receive(Frame([0, 0, 0, 2, 9, 9]), TimeSpan.Zero));

        Assert.Equal("EMU1102", error.Diagnostics.Single().Id);
    }

    [Theory]
    [InlineData(new byte[] { 0, 0, 9 }, "a record of no known kind")]
    [InlineData(new byte[] { 0, 0, 1 }, "its state unasked")]
    [InlineData(new byte[] { 0, 0, 2, 0, 0, 6, 0 }, "tokens for which it had no credit")]
    [InlineData(new byte[] { 0, 0, 3, 5, 0 }, "events of a step")]
    [InlineData(new byte[] { 0, 0, 5 }, "an event out of order")]
    [InlineData(new byte[] { 1, 0 }, "a count of steps")]
    public void Nonsense_in_an_intact_frame_is_an_error(byte[] reply, string what)
    {
        link.Permit(5);
        Connect(link);

        var error = Assert.Throws<InfrastructureException>(() => link.Receive(Frame([1, .. reply]), TimeSpan.Zero));

        Assert.Contains($"EMU1105: the board sent {what}", error.Message);
    }

    [Fact]
    public void The_board_gets_no_more_credit_while_its_tokens_are_not_taken()
    {
        link.Permit(long.MaxValue);
        Connect(link);
        int step = 0;
        for (int number = 1; step < 30_000; number++)
        {
            byte[] runs = [.. Enumerable.Range(0, 50).SelectMany(run => new byte[] { 2, (byte)run, 0, 1, 0 })];
            step += 50;
            link.Receive(
                Frame([(byte)(((number - 1) % 63) + 1), (byte)(step - 50), (byte)((step - 50) >> 8), .. runs]), TimeSpan.Zero);
            for (int token = 0; token < 50; token++)
            {
                link.Send(0, [0]);
            }

            // The number and one run, with no new horizon after it.
            Assert.Equal(5, Bodies(link.Transmit(TimeSpan.Zero).ToArray()).Single().Length);
        }
    }

    [Fact]
    public void The_frame_reader_finds_every_intact_frame_among_damaged_ones_and_nothing_else()
    {
        var random = new Random(1);
        var intact = new List<byte[]>();
        var sent = new HashSet<string>();
        var line = new List<byte>();
        for (int count = 0; count < 20_000; count++)
        {
            byte[] body = [.. BitConverter.GetBytes(count), .. Noise(random, random.Next(10) == 0 ? 300 : 20)];
            List<byte> frame = [.. Frame(body)];
            sent.Add(Convert.ToHexString(body));
            if (random.Next(2) == 0)
            {
                int at = random.Next(frame.Count - 1);
                frame.RemoveRange(at, random.Next(Math.Min(3, frame.Count - at)));
                frame.InsertRange(at, Noise(random, 3));
            }
            else if (body.Length <= 258)
            {
                intact.Add(body);
            }

            line.AddRange(frame);
        }

        var found = Bodies(line).Select(Convert.ToHexString).ToHashSet();

        Assert.Superset(intact.Select(Convert.ToHexString).ToHashSet(), found);
        Assert.Subset(sent, found);
    }

    [Fact]
    public void Random_replies_give_well_formed_events_or_a_diagnostic()
    {
        var layout = new EventLayout(Design.Netlist);
        int refused = 0;
        int events = 0;
        for (int seed = 0; seed < 20_000; seed++)
        {
            var random = new Random(seed);
            var fuzzed = new HostLink(Design, "the board", Patience);
            fuzzed.Permit(1000);
            Enumerable.Range(0, 8).ToList().ForEach(_ => fuzzed.Send(0, [0]));
            Connect(fuzzed);
            try
            {
                for (byte number = 1; number < 5; number++)
                {
                    byte[] payload = [.. Enumerable.Range(0, random.Next(8)).Select(_ => (byte)Math.Max(0, random.Next(-2, 7)))];
                    fuzzed.Receive(
                        Frame([(byte)(number | LinkFormat.Unfinished), (byte)random.Next(number), 0, .. payload]), TimeSpan.Zero);
                    for (var rest = fuzzed.Events; !rest.IsEmpty; rest = rest[layout.LengthOf((int)rest[1])..], events++)
                    {
                        Assert.True((long)rest[0] < fuzzed.Step);
                    }

                    fuzzed.Transmit(TimeSpan.Zero);
                }
            }
            catch (InfrastructureException error) when (error.Diagnostics.Single().Code == 1105)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 1, 19_999);
        Assert.True(events > 0);
    }

    private static byte[] Noise(Random random, int most) =>
        [.. Enumerable.Range(0, random.Next(most)).Select(
            _ => (byte)(random.Next(4) == 0 ? random.Next(0x7D, 0x7F) : random.Next(256)))];

    private static byte[] Frame(byte[] body)
    {
        var line = new List<byte>();
        Framing.Write(body, line);
        return [.. line];
    }

    private static List<byte[]> Bodies(IEnumerable<byte> line)
    {
        var reader = new FrameReader(258);
        return [.. line.Where(value => reader.Read(value) == FrameEnd.Intact).Select(_ => reader.Body.ToArray())];
    }

    /// <summary>Leaves request 1 waiting for its reply.</summary>
    private static void Connect(HostLink link)
    {
        link.Transmit(TimeSpan.Zero);
        link.Receive(Frame([0, 0, 0, .. Hello]), TimeSpan.Zero);
        link.Transmit(TimeSpan.Zero);
    }

    private (string Error, TimeSpan Time) WaitInVain(byte[]? noise = null)
    {
        var now = TimeSpan.Zero;
        var error = Assert.Throws<InfrastructureException>(() =>
        {
            while (now < 10 * Patience)
            {
                link.Transmit(now);
                now = noise is null ? link.Deadline!.Value : now + TimeSpan.FromMilliseconds(5);
                link.Receive(noise, now);
            }
        });
        return (error.Message, now);
    }
}
