using Emu.Fpga.Verilog;
using Emu.Frontend.Yosys;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

/// <summary>Proves the relay station and the FIFO with Yosys. The properties are in hardware/shell/proof.</summary>
public sealed class ProofTests : IDisposable
{
    private const int Relay = 0;

    private static readonly string[] Properties = ["no_repeat", "no_loss", "in_order", "capacity", "persistent"];

    private readonly ScratchFolder folder = new();

    public ProofTests()
    {
        folder.Write(VerilogFile.Shell);
        File.Copy(Repository.PathOf("hardware/shell/proof/queue_proof.sv"), folder["queue_proof.sv"]);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Relay)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(8)]
    public void The_queue_keeps_its_promises_for_ever(int depth)
    {
        var result = Prove(
            depth, $"-tempinduct -maxsteps 4 {string.Join(' ', Properties.Append("lemma").Select(name => $"-prove {name} 1"))}");

        Assert.True(result.Succeeded, result.Errors);
    }

    [Theory]
    [InlineData(Relay, "emu_relay.v", "spare_full || s_tvalid;", "s_tvalid;", "no_loss")]
    [InlineData(Relay, "emu_relay.v", "spare_full || s_tvalid;", "main_full || s_tvalid;", "no_repeat")]
    [InlineData(Relay, "emu_relay.v", "spare_full ? spare : s_tdata", "s_tdata", "in_order")]
    [InlineData(Relay, "emu_relay.v", "if (main_free) main <=", "main <=", "persistent")]
    [InlineData(Relay, "emu_relay.v", "s_tready = !spare_full", "s_tready = !main_full", "capacity")]
    [InlineData(4, "emu_fifo.v", "fetch || (head_full && !m_tready)", "fetch", "no_loss")]
    [InlineData(4, "emu_fifo.v", "fetch || (head_full && !m_tready)", "fetch || head_full", "no_repeat")]
    [InlineData(4, "emu_fifo.v", "slots[write_at] <=", "slots[read_at] <=", "in_order")]
    [InlineData(4, "emu_fifo.v", "if (fetch) head <=", "head <=", "persistent")]
    [InlineData(3, "emu_fifo.v", "count != DEPTH[BITS:0]", "count <= DEPTH[BITS:0]", "capacity")]
    public void A_broken_one_has_a_counter_example(int depth, string file, string right, string wrong, string property)
    {
        string text = File.ReadAllText(folder[file]);
        Assert.Contains(right, text);
        folder.Write(file, text.Replace(right, wrong));

        Assert.Contains("proof did fail", Prove(depth, $"-seq 8 -prove {property} 1").Errors);
    }

    [Fact]
    public void No_combinational_path_crosses_a_queue()
    {
        var result = Run([1, 2, 3], depth =>
        [
            $"read_verilog emu_relay.v emu_fifo.v; hierarchy -top emu_fifo -chparam DEPTH {depth}; proc; flatten",
            "select -assert-none o:* %cie* i:* %i",
            "design -reset",
        ]);

        Assert.True(result.Succeeded, result.Errors);
    }

    private YosysResult Prove(int depth, string proof) => Run([depth], _ =>
    [
        $"read_slang --threads 1 emu_relay.v emu_fifo.v queue_proof.sv --top queue_proof -GDEPTH={depth}",
        "memory_map; opt_clean",
        $"sat -verify {proof}",
    ]);

    private YosysResult Run(int[] depths, Func<int, IEnumerable<string>> commands) =>
        new EmbeddedYosys(ContentCache.ForUser(), new RecordingReporter()).Run(folder.Path, depths.SelectMany(commands), default);
}
