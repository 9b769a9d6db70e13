// The RISC-V Formal Interface: reports each instruction in the cycle of its
// writeback. It only watches the pipeline, and exists only with RISCV_FORMAL.
`ifdef RISCV_FORMAL
module core_rvfi
  import core_pkg::*;
(
  input  logic        clk,
  input  logic        rst,

  // Decode.
  input  logic        fetched_valid,
  input  logic [31:0] instr,
  input  logic        stall_fetch,

  // Execute.
  input  decoded_t    decoded,
  input  logic [31:0] rs1_value,      // after the bypasses
  input  logic [31:0] rs2_value,
  input  logic        stall,
  input  logic        redirect,
  input  logic [31:0] redirect_pc,
  input  logic        halted,
  input  logic        wake,

  // Memory and writeback.
  input  logic        dmem_read,
  input  logic [3:0]  dmem_write,
  input  logic [31:0] dmem_addr,
  input  logic [31:0] dmem_wdata,
  input  logic [31:0] dmem_rdata,
  input  logic [4:0]  wb_rd,
  input  logic [31:0] wb_value,

  output logic        rvfi_valid,
  output logic [63:0] rvfi_order,
  output logic [31:0] rvfi_insn,
  output logic        rvfi_trap,
  output logic        rvfi_halt,
  output logic        rvfi_intr,
  output logic [4:0]  rvfi_rs1_addr,
  output logic [4:0]  rvfi_rs2_addr,
  output logic [31:0] rvfi_rs1_rdata,
  output logic [31:0] rvfi_rs2_rdata,
  output logic [4:0]  rvfi_rd_addr,
  output logic [31:0] rvfi_rd_wdata,
  output logic [31:0] rvfi_pc_rdata,
  output logic [31:0] rvfi_pc_wdata,
  output logic [31:0] rvfi_mem_addr,
  output logic [3:0]  rvfi_mem_rmask,
  output logic [3:0]  rvfi_mem_wmask,
  output logic [31:0] rvfi_mem_rdata,
  output logic [31:0] rvfi_mem_wdata,

  output logic        sleeping        // wfi retires only when it wakes
);

  assign sleeping = decoded.is_wfi && !wake;

  // ---- Execute. The bypasses are right only in an instruction's first cycle here. ----

  logic        ex_valid, ex_stalled, was_halted;
  logic [31:0] ex_insn, ex_rs1, ex_rs2, first_rs1, first_rs2;

  assign ex_rs1 = ex_stalled ? first_rs1 : rs1_value;
  assign ex_rs2 = ex_stalled ? first_rs2 : rs2_value;

  always_ff @(posedge clk) begin
    if (rst || !stall) begin
      ex_valid <= !rst && fetched_valid && !redirect && !stall_fetch;
      ex_insn  <= instr;
    end
    ex_stalled <= !rst && stall;
    was_halted <= !rst && halted;
    first_rs1  <= ex_rs1;
    first_rs2  <= ex_rs2;
  end

  // ---- Memory. What halts the core is reported once, as a trap. ----

  logic        mem_valid, mem_trap;
  logic [4:0]  mem_rs1_addr, mem_rs2_addr;
  logic [31:0] mem_insn, mem_rs1, mem_rs2, mem_pc, mem_next_pc;

  always_ff @(posedge clk) begin
    mem_valid    <= !rst && ex_valid && (!stall || (halted && !was_halted));
    mem_trap     <= halted;
    mem_insn     <= ex_insn;
    mem_rs1_addr <= decoded.rs1;
    mem_rs2_addr <= decoded.rs2;
    mem_rs1      <= ex_rs1;
    mem_rs2      <= ex_rs2;
    mem_pc       <= decoded.pc;
    mem_next_pc  <= redirect ? redirect_pc : decoded.pc + 32'd4;
  end

  // ---- Writeback ----

  always_ff @(posedge clk) begin
    rvfi_valid     <= !rst && mem_valid;
    rvfi_order     <= rst ? 64'd0 : rvfi_order + 64'(rvfi_valid);
    rvfi_trap      <= mem_trap;
    rvfi_insn      <= mem_insn;
    rvfi_rs1_addr  <= mem_rs1_addr;
    rvfi_rs2_addr  <= mem_rs2_addr;
    rvfi_rs1_rdata <= mem_rs1;
    rvfi_rs2_rdata <= mem_rs2;
    rvfi_pc_rdata  <= mem_pc;
    rvfi_pc_wdata  <= mem_next_pc;
    rvfi_mem_addr  <= {dmem_addr[31:2], 2'b00};
    rvfi_mem_rmask <= {4{dmem_read}};
    rvfi_mem_wmask <= dmem_write;
    rvfi_mem_wdata <= dmem_wdata;
  end

  assign rvfi_halt      = rvfi_trap;
  assign rvfi_intr      = 1'b0;
  assign rvfi_rd_addr   = wb_rd;
  assign rvfi_rd_wdata  = wb_rd == 5'd0 ? 32'd0 : wb_value;
  assign rvfi_mem_rdata = dmem_rdata;

endmodule
`endif
