// One hop of the ring: LATENCY registers that carry flits downstream, and as
// many that carry credits back. Nothing crosses it combinationally.
module ring_link
  import soc_pkg::*;
#(
  parameter int LATENCY = 1           // at least 1
) (
  input  logic  clk,
  input  logic  rst,

  input  logic  in_valid,
  input  flit_t in_flit,
  output logic  in_credit,

  output logic  out_valid,
  output flit_t out_flit,
  input  logic  out_credit
);

  for (genvar i = 0; i < LATENCY; i++) begin : g_stage
    logic                 valid_d, valid_q, credit_d, credit_q;
    logic [FLIT_BITS-1:0] flit_d, flit_q;

    if (i == 0) begin : g_first
      assign valid_d  = in_valid;
      assign flit_d   = in_flit;
      assign credit_d = out_credit;
    end else begin : g_later
      assign valid_d  = g_stage[i-1].valid_q;
      assign flit_d   = g_stage[i-1].flit_q;
      assign credit_d = g_stage[i-1].credit_q;
    end

    always_ff @(posedge clk) begin
      if (rst) begin
        valid_q  <= 1'b0;
        flit_q   <= '0;
        credit_q <= 1'b0;
      end else begin
        valid_q  <= valid_d;
        flit_q   <= flit_d;
        credit_q <= credit_d;
      end
    end
  end

  assign out_valid = g_stage[LATENCY-1].valid_q;
  assign out_flit  = g_stage[LATENCY-1].flit_q;
  assign in_credit = g_stage[LATENCY-1].credit_q;

endmodule
