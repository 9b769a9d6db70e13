// Sends tokens to another device over PINS wires, in as many beats as they need. The first beat's lowest wire is high,
// and all wires are low between tokens. The far FIFO has CREDITS slots, and `credit` pulses when one comes free.
module emu_lane_tx #(
  parameter WIDTH   = 1,
  parameter PINS    = 1,
  parameter CREDITS = 2
) (
  input  wire             clk,
  input  wire             rst,
  input  wire             run,        // nothing is sent before it has been high, since the far device may yet be reset

  input  wire             s_tvalid,
  output wire             s_tready,
  input  wire [WIDTH-1:0] s_tdata,

  output reg  [PINS-1:0]  pins = 0,
  input  wire             credit
);

  localparam BEATS       = (WIDTH + PINS) / PINS;
  localparam BEAT_BITS   = BEATS > 1 ? $clog2(BEATS) : 1;
  localparam CREDIT_BITS = $clog2(CREDITS + 1);
  localparam LAST        = BEATS - 1;

  reg                   started = 1'b0;
  reg [BEAT_BITS-1:0]   beat    = 0;
  reg [CREDIT_BITS-1:0] owed    = 0;

  reg [BEATS*PINS-1:0] frame;
  reg [PINS-1:0]       part;
  integer              each;

  always @* begin
    frame          = 0;
    frame[WIDTH:0] = {s_tdata, 1'b1};
    part           = 0;
    for (each = 0; each < BEATS; each = each + 1)
      if (beat == each[BEAT_BITS-1:0]) part = frame[each*PINS +: PINS];
  end

  wire sending = started && s_tvalid && owed != CREDITS[CREDIT_BITS-1:0];

  assign s_tready = sending && beat == LAST[BEAT_BITS-1:0];

  always @(posedge clk) begin
    pins <= sending ? part : 0;

    if (rst) begin
      started <= 1'b0;
      beat    <= 0;
      owed    <= 0;
    end else begin
      started <= started || run;
      if (s_tready) beat <= 0;
      else if (sending) beat <= beat + 1'b1;
      if (s_tready && !credit) owed <= owed + 1'b1;
      if (credit && !s_tready) owed <= owed - 1'b1;
    end
  end

endmodule
