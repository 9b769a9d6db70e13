using Emu.Fpga.Boards;
using Emu.Fpga.Virtual;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Fpga.Tests.Flow;

public sealed class VirtualBoardTests
{
    private const int Cycles = 20_000;

    private static readonly Board Hx8k = BoardFile.Named("hx8k");

    private static byte[] SamplerBits => Sampler.Implement(Sampler.Source, Hx8k).Bitstream!;

    [Theory]
    [InlineData("hx8k")]
    [InlineData("icebreaker")]
    public void A_bitstream_does_what_Icarus_makes_of_its_source(string name)
    {
        var board = BoardFile.Named(name);
        var random = new Random(1);
        int[] levels = [.. Enumerable.Range(0, Cycles).Select(_ => random.Next(2))];
        var result = Sampler.Implement(Sampler.Source, board);

        using var engine = new Interpreter(Fabric.ToNetlist(result.Bitstream!, board, CancellationToken.None));
        string sent = string.Concat(levels.Select(level =>
        {
            engine.SetInput(0, [(ulong)level]);
            engine.Advance(1);
            return engine.Evaluate(0)[0];
        }));

        Assert.Equal(4, result.Partition.BlockRams);
        Assert.InRange(sent.Count(level => level == '1'), Cycles * 0.4, Cycles * 0.6);
        Assert.Equal(Simulate(levels), sent);
    }

    [Fact]
    public void Bytes_pass_through_the_pins_and_the_terminal_also_after_a_rest()
    {
        // The delay is no whole number of bits, so the reply has a phase of its own.
        string echo = Sampler.Around("reg [6:0] line = ~0; always @(posedge clk) line <= {line, rx}; assign tx = line[6];");
        var engines = new EngineFactory(ContentCache.ForUser(), SilentReporter.Instance, () => null);
        using var board = VirtualBoard.Start(Sampler.Implement(echo, Hx8k).Bitstream!, Hx8k, engines, CancellationToken.None);
        byte[] all = [.. Enumerable.Range(0, 256).Select(value => (byte)value)];
        for (int visit = 0; visit < 3; visit++)
        {
            using var port = Terminal.OpenPort(board.Ports[0], Hx8k.Baud);
            Assert.Equal(all.Length, port.Write(all));
            byte[] reply = new byte[all.Length];
            for (int count = 0; count < reply.Length; count += port.Read(reply.AsSpan(count)))
            {
                Assert.True(port.AwaitInput(TimeSpan.FromMinutes(2)));
            }

            Assert.Equal(all, reply);
            Thread.Sleep(50);
        }
    }

    [Fact]
    public void The_clock_may_pass_through_a_table()
    {
        string source = Sampler.Around("""
            wire passed;
            reg p, q;
            (* keep *) SB_LUT4 #(.LUT_INIT(16'haaaa)) buffer (.O(passed), .I0(clk), .I1(1'b0), .I2(1'b0), .I3(1'b0));
            always @(posedge passed) {q, p} <= {p, rx};
            assign tx = q;
            """);
        using var engine = new Interpreter(Fabric.ToNetlist(Sampler.Implement(source, Hx8k).Bitstream!, Hx8k, CancellationToken.None));

        engine.SetInput(0, [1]);
        engine.Advance(1);
        Assert.Equal(0UL, engine.Evaluate(0)[0]);
        engine.Advance(1);
        Assert.Equal(1UL, engine.Evaluate(0)[0]);
    }

    [Fact]
    public void A_damaged_bitstream_is_refused()
    {
        byte[] flipped = SamplerBits;
        flipped[flipped.Length / 3] ^= 1;

        Assert.All(
            [flipped, SamplerBits[..50_000], [], "module m; endmodule"u8.ToArray()],
            bits => Assert.Equal("EMU1240", Refusal(bits, Hx8k).Id));
    }

    [Fact]
    public void A_bitstream_for_another_part_is_refused() =>
        Assert.Equal("EMU1241", Refusal(SamplerBits, BoardFile.Named("icebreaker")).Id);

    [Theory]
    [InlineData("always @(posedge clk) q <= {q, rx ^ clk};", "logic that reads the clock")]
    [InlineData("always @(negedge clk) q <= {q, rx};", "a clock other than")]
    [InlineData("always @(posedge clk, posedge rx) if (rx) q <= 0; else q <= q + 1;", "an asynchronous set or reset")]
    public void What_is_not_modelled_is_refused(string process, string reason)
    {
        var refusal = Refusal(Sampler.Implement(Sampler.Around($"reg [1:0] q; {process} assign tx = q[1];"), Hx8k).Bitstream!, Hx8k);

        Assert.Equal("EMU1242", refusal.Id);
        Assert.Contains(reason, refusal.Message, StringComparison.Ordinal);
    }

    private static Diagnostic Refusal(byte[] bitstream, Board board) =>
        Assert.Throws<RefusalException>(() => Fabric.ToNetlist(bitstream, board, CancellationToken.None)).Diagnostics.Single();

    private static string Simulate(int[] levels)
    {
        using var folder = new ScratchFolder();
        folder.Write("levels.txt", string.Join('\n', levels));
        folder.Write("bench.v", Sampler.Source + $$"""
            module bench;
              reg clk = 0, rx, levels[0:{{levels.Length - 1}}];
              integer i;
              emu_top top (.clk(clk), .rx(rx), .tx(tx));
              initial begin
                $readmemb("levels.txt", levels);
                for (i = 0; i < {{levels.Length}}; i = i + 1) begin
                  rx = levels[i];
                  #1 clk = 1;
                  #1 clk = 0;
                  $write("%b", tx);
                end
              end
            endmodule
            """);
        Tool.Run(folder.Path, "iverilog", "-g2012", "-o", "bench", "bench.v");
        return Tool.Run(folder.Path, "vvp", "-n", "bench");
    }
}
