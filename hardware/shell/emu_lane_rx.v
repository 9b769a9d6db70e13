// Gathers the beats of emu_lane_tx. The sender's credits ensure room for each token, so there is no `ready`.
module emu_lane_rx #(
  parameter WIDTH = 1,
  parameter PINS  = 1
) (
  input  wire             clk,
  input  wire             rst,

  input  wire [PINS-1:0]  pins,
  output reg              credit = 1'b0,

  output reg              m_tvalid = 1'b0,
  output wire [WIDTH-1:0] m_tdata,
  input  wire             dequeued
);

  localparam BEATS     = (WIDTH + PINS) / PINS;
  localparam BEAT_BITS = BEATS > 1 ? $clog2(BEATS) : 1;
  localparam LAST      = BEATS - 1;

  reg [BEAT_BITS-1:0]  beat = 0;
  reg [BEATS*PINS-1:0] frame;

  // The lowest beat falls out, and the start bit and the padding are not read.
  /* verilator lint_off UNUSED */
  wire [(BEATS+1)*PINS-1:0] shifted = {pins, frame};
  /* verilator lint_on UNUSED */

  wire hearing = beat != 0 || pins[0];
  wire ends    = hearing && beat == LAST[BEAT_BITS-1:0];

  assign m_tdata = frame[WIDTH:1];

  always @(posedge clk) begin
    frame    <= shifted[PINS +: BEATS*PINS];
    m_tvalid <= ends && !rst;
    credit   <= dequeued;

    if (rst || ends) beat <= 0;
    else if (hearing) beat <= beat + 1'b1;
  end

endmodule
