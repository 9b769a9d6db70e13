// What the shell knows of one run: whether it has greeted the host, its count of steps, and what it owes the host.
module emu_session (
  input  wire        clk,
  input  wire        rst,

  output reg         hello_owed = 1'b0,
  input  wire        hello_sent,
  output reg         used = 1'b0,             // a step was taken since the board was programmed

  input  wire [15:0] horizon,
  output wire        run,
  input  wire        stepped,
  output reg  [15:0] step = 16'd0,

  // A step's events go out within one round of the records: the step's number first, and then each event.
  output wire        events_tready,
  input  wire        step_sent,
  output reg         events_owed = 1'b0,
  input  wire        round_done,

  input  wire        state_asked,
  output reg         state_owed = 1'b0,
  input  wire        state_sent
);

  assign run           = step != horizon;
  assign events_tready = events_owed && round_done;

  always @(posedge clk) begin
    if (stepped) used <= 1'b1;

    if (rst) begin
      hello_owed  <= 1'b1;
      step        <= 16'd0;
      events_owed <= 1'b0;
      state_owed  <= 1'b0;
    end else begin
      hello_owed  <= hello_owed && !hello_sent;
      events_owed <= step_sent || (events_owed && !round_done);
      state_owed  <= state_asked || (state_owed && !state_sent);
      if (stepped) step <= step + 16'd1;
    end
  end

endmodule
