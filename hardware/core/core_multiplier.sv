// Single-cycle 32 x 32 multiplier. Combinational.
module core_multiplier (
  input  logic [1:0]  op,             // funct3[1:0]: mul, mulh, mulhsu, mulhu
  input  logic [31:0] a,
  input  logic [31:0] b,
  output logic [31:0] result
);

  logic        a_negative, b_negative;
  logic [63:0] product;

  assign a_negative = a[31] && op != 2'b11;
  assign b_negative = b[31] && !op[1];

  // With both operands extended to 64 bits, one product serves every signedness.
  assign product = {{32{a_negative}}, a} * {{32{b_negative}}, b};
  assign result  = op == 2'b00 ? product[31:0] : product[63:32];

endmodule
