// Stage 1: instruction fetch. Branches are predicted not taken.
//
// The RAM's read register is the instruction half of the fetch/decode pipeline
// register; this module holds the other half (fetched_valid, fetched_pc).
module core_fetch (
  input  logic        clk,
  input  logic        rst,

  input  logic        stall,          // decode cannot take an instruction
  input  logic        redirect,       // taken branch or jump in execute
  input  logic [31:0] redirect_pc,

  output logic        imem_read,
  output logic [31:0] imem_addr,

  output logic        fetched_valid,
  output logic [31:0] fetched_pc
);

  logic [31:0] pc;

  assign imem_read = !stall;
  assign imem_addr = pc;

  always_ff @(posedge clk) begin
    if (rst) begin
      pc            <= '0;
      fetched_valid <= 1'b0;
      fetched_pc    <= '0;
    end else if (redirect) begin
      pc            <= redirect_pc;
      fetched_valid <= 1'b0;
    end else if (!stall) begin
      pc            <= pc + 32'd4;
      fetched_valid <= 1'b1;
      fetched_pc    <= pc;
    end
  end

endmodule
