module mux (
  input  logic       pick_a,
  input  logic [7:0] a,
  input  logic [7:0] b,
  output logic [7:0] chosen
);

  assign chosen = pick_a ? a : b;

endmodule
