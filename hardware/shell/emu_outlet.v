// Turns equal tokens into one token and a repeat count.
module emu_outlet #(
  parameter WIDTH = 1
) (
  input  wire             clk,
  input  wire             rst,

  input  wire             s_tvalid,
  output wire             s_tready,
  input  wire [WIDTH-1:0] s_tdata,

  // A run is offered in each cycle in which it does not grow, and holds still while it is being sent.
  output wire             offered,
  input  wire             sending,
  input  wire             sent,
  output reg  [WIDTH-1:0] token,
  output reg  [15:0]      run_length = 16'd0
);

  wire empty = run_length == 16'd0;
  wire grows = s_tvalid && s_tready;

  assign s_tready = empty || (!sending && s_tdata == token && run_length != 16'hffff);
  assign offered  = !empty && !grows;

  always @(posedge clk) begin
    if (empty) token <= s_tdata;

    if (rst || sent) run_length <= 16'd0;
    else if (grows) run_length <= run_length + 16'd1;
  end

endmodule
