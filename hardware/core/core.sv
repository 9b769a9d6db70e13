// Five-stage in-order RV32IM core. This module only wires the stages together.
//
// One instruction completes per cycle, except that a taken branch or jump costs
// 2 more cycles, a load followed by its use 1 more, and a division 33 more.
// Execution starts at address 0. There are no CSRs, traps or interrupts.
module core
  import core_pkg::*;
#(
  parameter bit ENABLE_M = 1'b1       // 0: RV32I; multiply and divide are illegal
) (
  input  logic        clk,
  input  logic        rst,

  // Both ports return data one cycle after a read. imem_rdata must hold its
  // value until the next read.
  output logic        imem_read,
  output logic [31:0] imem_addr,
  input  logic [31:0] imem_rdata,

  output logic        dmem_read,
  output logic [3:0]  dmem_write,
  output logic [31:0] dmem_addr,
  output logic [31:0] dmem_wdata,
  input  logic [31:0] dmem_rdata,

  input  logic        wake,           // wfi sleeps until this is high
  output logic        halted          // ecall, ebreak, illegal instruction or misalignment
);

  // Down the pipeline.
  logic        fetched_valid;
  logic [31:0] fetched_pc;
  decoded_t    decoded;
  executed_t   executed;
  retiring_t   retiring;

  // Back up the pipeline.
  logic        stall_fetch, stall_decode, redirect;
  logic [31:0] redirect_pc;
  logic [4:0]  wb_rd;
  logic [31:0] wb_value;

`ifdef RISCV_FORMAL
  logic        rvfi_valid, rvfi_trap, rvfi_halt, rvfi_intr, sleeping;
  logic [3:0]  rvfi_mem_rmask, rvfi_mem_wmask;
  logic [4:0]  rvfi_rs1_addr, rvfi_rs2_addr, rvfi_rd_addr;
  logic [31:0] rvfi_insn, rvfi_rs1_rdata, rvfi_rs2_rdata, rvfi_rd_wdata, rvfi_pc_rdata, rvfi_pc_wdata;
  logic [31:0] rvfi_mem_addr, rvfi_mem_rdata, rvfi_mem_wdata, operand1, operand2;
  logic [63:0] rvfi_order;

  core_rvfi u_rvfi (.instr(imem_rdata), .stall(stall_decode), .rs1_value(operand1), .rs2_value(operand2), .*);
`endif

  core_fetch u_fetch (
    .clk, .rst,
    .stall(stall_fetch), .redirect, .redirect_pc,
    .imem_read, .imem_addr,
    .fetched_valid, .fetched_pc
  );

  core_decode #(.ENABLE_M(ENABLE_M)) u_decode (
    .clk, .rst,
    .fetched_valid, .fetched_pc, .instr(imem_rdata), .stall_fetch,
    .stall(stall_decode), .flush(redirect), .decoded,
    .wb_rd, .wb_value
  );

  core_execute #(.ENABLE_M(ENABLE_M)) u_execute (
`ifdef RISCV_FORMAL
    .operand1, .operand2,
`endif
    .clk, .rst,
    .decoded, .stall(stall_decode), .redirect, .redirect_pc,
    .executed,
    .wb_rd, .wb_value,
    .wake, .halted
  );

  core_memory u_memory (
    .clk, .rst,
    .executed, .retiring,
    .dmem_read, .dmem_write, .dmem_addr, .dmem_wdata
  );

  core_writeback u_writeback (
    .retiring, .dmem_rdata,
    .wb_rd, .wb_value
  );

endmodule
