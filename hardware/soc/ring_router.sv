// One stop on the one-way ring.
//
// Flow control is by credits: the router counts the free slots in the next
// stop's buffer and gets a credit back when one drains, so links may have any
// latency. Passing traffic goes first, and a new flit may not take the last
// free slot. The ring thus never fills, and cannot deadlock as long as every
// stop eventually takes the flits addressed to it. Flits are never reordered.
//
// The ring outputs do not depend combinationally on the ring inputs.
module ring_router
  import soc_pkg::*;
(
  input  logic               clk,
  input  logic               rst,
  input  logic [ID_BITS-1:0] id,

  // From the previous stop.
  input  logic               in_valid,
  input  flit_t              in_flit,
  output logic               in_credit,

  // To the next stop.
  output logic               out_valid,
  output flit_t              out_flit,
  input  logic               out_credit,

  // Local ports. A flit moves when valid and ready are both high.
  input  logic               inject_valid,
  input  flit_t              inject_flit,
  output logic               inject_ready,

  output logic               eject_valid,
  output flit_t              eject_flit,
  input  logic               eject_ready
);

  localparam int BUFFER_DEPTH = 4;

  flit_t      head;
  logic       empty;
  logic [2:0] credits;
  logic       orphan, passing, forward, inject;

  fifo #(.WIDTH(FLIT_BITS), .DEPTH(BUFFER_DEPTH)) u_buffer (
    .clk, .rst,
    .push(in_valid), .push_data(in_flit), .full(),
    .pop(in_credit), .head, .empty
  );

  assign eject_valid = !empty && head.dest == id;
  assign eject_flit  = head;

  // A flit that comes back to its sender has no such destination: drop it.
  assign orphan  = !empty && head.dest != id && head.source == id;
  assign passing = !empty && head.dest != id && head.source != id;

  assign forward      = passing && credits != 3'd0;
  assign inject_ready = !passing && credits >= 3'd2;
  assign inject       = inject_valid && inject_ready;

  assign in_credit = forward || orphan || (eject_valid && eject_ready);
  assign out_valid = forward || inject;
  assign out_flit  = forward ? head : inject ? inject_flit : {FLIT_BITS{1'b0}};

  always_ff @(posedge clk) begin
    if (rst) credits <= 3'(BUFFER_DEPTH);
    else     credits <= credits + {2'b00, out_credit} - {2'b00, out_valid};
  end

endmodule
