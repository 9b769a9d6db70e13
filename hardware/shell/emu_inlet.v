// Turns a token and a repeat count into that many tokens.
module emu_inlet #(
  parameter WIDTH = 1
) (
  input  wire             clk,
  input  wire             rst,

  // While it is free: the token's bytes, least significant first, and then the count.
  output wire             free,
  input  wire             shift,
  input  wire [7:0]       data,
  input  wire             start,
  input  wire [15:0]      run_length,

  output wire             m_tvalid,
  input  wire             m_tready,
  output wire [WIDTH-1:0] m_tdata
);

  localparam BITS = 8 * ((WIDTH + 7) / 8);

  reg [15:0]     left = 16'd0;
  reg [BITS-1:0] token;

  /* verilator lint_off UNUSED */
  wire [BITS+7:0] extended = {data, token};
  /* verilator lint_on UNUSED */

  assign free     = left == 16'd0;
  assign m_tvalid = !free;
  assign m_tdata  = token[WIDTH-1:0];

  always @(posedge clk) begin
    if (shift) token <= extended[BITS+7:8];

    if (rst) left <= 16'd0;
    else if (start) left <= run_length;
    else if (m_tvalid && m_tready) left <= left - 16'd1;
  end

endmodule
