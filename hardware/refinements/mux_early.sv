// `mux`, without waiting for the input that is not chosen. It counts the tokens that it has gone without, and drops
// them when they come. After Figure 15 of Vijayaraghavan and Arvind, "Bounded Dataflow Networks and Latency-Insensitive Circuits".
module mux_early (
  input  logic       clk,
  input  logic       rst,

  input  logic       pick_a_tvalid,
  output logic       pick_a_tready,
  input  logic       pick_a_tdata,

  input  logic       a_tvalid,
  output logic       a_tready,
  input  logic [7:0] a_tdata,

  input  logic       b_tvalid,
  output logic       b_tready,
  input  logic [7:0] b_tdata,

  output logic       chosen_tvalid,
  input  logic       chosen_tready,
  output logic [7:0] chosen_tdata
);

  logic [1:0] a_stale, b_stale;
  logic       takes_a, takes_b, drops_a, drops_b;

  // An input's next token is this step's only when it has no stale ones left.
  assign chosen_tvalid = pick_a_tvalid && (pick_a_tdata ? a_tvalid && a_stale == 0 && b_stale != 3
                                                        : b_tvalid && b_stale == 0 && a_stale != 3);
  assign chosen_tdata  = pick_a_tdata ? a_tdata : b_tdata;
  assign pick_a_tready = chosen_tvalid && chosen_tready;

  assign takes_a  = pick_a_tready && pick_a_tdata;
  assign takes_b  = pick_a_tready && !pick_a_tdata;
  assign drops_a  = a_tvalid && a_stale != 0;
  assign drops_b  = b_tvalid && b_stale != 0;
  assign a_tready = takes_a || drops_a;
  assign b_tready = takes_b || drops_b;

  always_ff @(posedge clk) begin
    a_stale <= rst ? '0 : a_stale + 2'(takes_b) - 2'(drops_a);
    b_stale <= rst ? '0 : b_stale + 2'(takes_a) - 2'(drops_b);
  end

endmodule
