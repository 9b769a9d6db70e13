using Emu.EndToEnd.Tests;
using Emu.Testing;

namespace Emu.Farm.Tests.Checkers;

public sealed class RetirementTests : IDisposable
{
    /// <summary>Its inputs are one retirement, which repeats in every cycle.</summary>
    private const string Player = """
        module top (
          input logic clk, rvfi_valid, rvfi_trap, rvfi_intr, rvfi_halt,
          input logic [3:0] rvfi_mem_rmask, rvfi_mem_wmask,
          input logic [4:0] rvfi_rs1_addr, rvfi_rs2_addr, rvfi_rd_addr,
          input logic [31:0] rvfi_insn, rvfi_pc_rdata, rvfi_pc_wdata, rvfi_rs1_rdata, rvfi_rs2_rdata, rvfi_rd_wdata,
          input logic [31:0] rvfi_mem_addr, rvfi_mem_rdata, rvfi_mem_wdata
        );
          logic toggle = 0;
          always_ff @(posedge clk) toggle <= !toggle;
        endmodule
        """;

    private const string Increment = "insn=0x00108093 rs1_addr=1 rs1_rdata=7 rd_addr=1 rd_wdata=8";
    private const string LoadHalf = "insn=0x00209183 rs1_addr=1 rs1_rdata=0x100 rd_addr=3 rd_wdata=0xffff8765 mem_addr=0x100 mem_rmask=15 mem_rdata=0x87654321";
    private const string StoreByte = "insn=0x002080a3 rs1_addr=1 rs1_rdata=0x100 rs2_addr=2 rs2_rdata=0x1234 mem_addr=0x101 mem_wmask=1 mem_wdata=0x34";
    private const string Divide = "insn=0x0220c1b3 rs1_addr=1 rs1_rdata=0x80000000 rs2_addr=2 rd_addr=3";

    private readonly Yard yard = new();

    public void Dispose() => yard.Dispose();

    [Theory]
    [InlineData(1, Increment, "")]
    [InlineData(1, LoadHalf, "")]
    [InlineData(1, StoreByte, "")]
    [InlineData(1, StoreByte + " mem_addr=0x100 mem_wmask=2 mem_wdata=0x3400", "")]
    [InlineData(1, Divide + " rd_wdata=-1", "")]
    [InlineData(1, Divide + " rs2_rdata=-1 rd_wdata=0x80000000", "")]
    [InlineData(1, "insn=0xc0002173 rd_addr=2 rd_wdata=99 pc_wdata=0x80", "")]
    [InlineData(2, LoadHalf + " trap=1 rd_addr=0", "")]
    [InlineData(2, Increment, "retirement 2 is wrong, at pc 0x00000000, instruction 0x00108093: the pc should be 0x00000004")]
    [InlineData(2, Increment + " intr=1", "it read x1 as 0x00000007, which holds 0x00000008")]
    [InlineData(1, Increment + " rs1_addr=2", "its rs1 is x1, not x2")]
    [InlineData(1, Increment + " rd_addr=2", "it wrote x2, not x1")]
    [InlineData(1, Increment + " rd_wdata=9", "it wrote 0x00000009 to x1, not 0x00000008")]
    [InlineData(1, Increment + " pc_wdata=8", "it went to 0x00000008, not to 0x00000004")]
    [InlineData(1, Increment + " trap=1", "it trapped, and has no cause to")]
    [InlineData(1, Increment + " mem_wmask=1", "its write mask is 0x01, not 0x00")]
    [InlineData(1, LoadHalf + " rd_wdata=0x8765", "not 0xffff8765")]
    [InlineData(1, LoadHalf + " mem_addr=0x104", "it accessed 0x00000104, not 0x00000102")]
    [InlineData(1, LoadHalf + " mem_rmask=3", "its read mask is 0x03, not 0x0c")]
    [InlineData(1, StoreByte + " mem_wdata=0x12", "it stored 0x00000012, not 0x00000034")]
    [InlineData(5, "valid=0", "")]
    [InlineData(6, "valid=0", "the core hangs: nothing has retired for more than 5 cycles")]
    public void Each_field_of_a_retirement_is_held_to_the_model(int cycles, string fields, string complaint)
    {
        yard.Folder.Write("top.sv", Player);
        var inputs = $"valid=1 pc_wdata=4 {fields}".Split(' ').Select(field => $"--input=rvfi_{field}");

        var run = yard.Emu(["run", "top.sv", "--engine", "interp", "--check-rvfi", ".,stutter=5", "--cycles", $"{cycles}", .. inputs]);

        Assert.Contains(complaint, run.Expect(complaint.Length == 0 ? 0 : 1).Errors);
    }

    [Theory]
    [InlineData("selftest.hex")]
    [InlineData("workload.hex", "--cut", "g_tile[1].u_tile.u_core")]
    public void The_example_core_passes_and_prints_what_it_does_unchecked(string program, params string[] flags)
    {
        string load = $"--load=g_tile[*].u_tile.u_ram.words={Repository.PathOf($"hardware/firmware/images/{program}")}";

        var run = yard.Emu(["run", Repository.PathOf("configs/checked.yaml"), "--engine", "jit", load, .. flags]).Expect(0);

        Assert.EndsWith("PASS\n", run.Output);
        Assert.Equal(yard.Emu("run", Repository.PathOf("configs/soc4.yaml"), "-GTILES=2", "--engine", "jit", load).Expect(0).Output, run.Output);
    }

    [Fact]
    public void A_removed_bypass_is_caught_at_the_first_retirement_that_differs_from_the_good_cores()
    {
        string[] good = Run("", "").Output.Split('\n');
        string[] bad = Run("decoded.rs2 == wb_rd ", "1'b0 ").Output.Split('\n');
        int first = good.Zip(bad).TakeWhile(pair => pair.First == pair.Second).Count();

        var run = Run("decoded.rs2 == wb_rd ", "1'b0 ", "--check-rvfi", "g_tile[0].u_tile.u_core").Expect(1);

        Assert.Contains($"retirement {first + 1} is wrong, at pc 0x{bad[first][..8]}", run.Errors);
    }

    [Fact]
    public void A_stuck_stall_is_caught_as_a_hang()
    {
        var run = Run("decoded.is_div && !div_done", "decoded.is_div", "--check-rvfi", "g_tile[0].u_tile.u_core,sleep=sleeping").Expect(1);

        Assert.Contains($"the core hangs: nothing has retired for more than 1000 cycles, after {run.Output.Count('\n')} retirements", run.Errors);
    }

    /// <summary>Runs the self-test on a copy of the core whose execute stage is edited, and which prints only its retirements.</summary>
    private Ended Run(string original, string edit, params string[] flags)
    {
        const string Trace = """always @(posedge clk) if (rvfi_valid) $display("%h %h %h", rvfi_pc_rdata, rvfi_rs2_rdata, rvfi_rd_wdata);""";
        string[] sources = File.ReadAllText(Repository.PathOf("hardware/soc.f")).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        foreach (string source in sources)
        {
            string text = File.ReadAllText(Repository.PathOf($"hardware/{source}"));
            yard.Folder.Write(source, source switch
            {
                "core/core_execute.sv" when original.Length > 0 => text.Replace(original, edit, StringComparison.Ordinal),
                "core/core_rvfi.sv" => text.Replace("endmodule", $"{Trace}\nendmodule", StringComparison.Ordinal),
                "soc/host.sv" => text.Replace("$write(", "if (0) $write(", StringComparison.Ordinal),
                _ => text,
            });
        }

        File.Copy(Repository.PathOf("hardware/firmware/images/selftest.hex"), yard.Folder["selftest.hex"], overwrite: true);
        string[] design = ["--top", "soc", "-DRISCV_FORMAL", "-GTILES=1", "-GFIRMWARE=\"selftest.hex\"", "--reset", "rst=1:4"];
        return yard.Emu(["run", .. sources, .. design, "--engine", "jit", "--cycles", "20000", .. flags]);
    }
}
