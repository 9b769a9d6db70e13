// The RV32I arithmetic, logic and shift operations. Combinational.
module core_alu
  import core_pkg::*;
(
  input  logic [3:0]  op,
  input  logic [31:0] a,
  input  logic [31:0] b,
  output logic [31:0] result
);

  logic [4:0] shift;

  assign shift = b[4:0];

  always_comb begin
    case (op)
      ALU_SUB:  result = a - b;
      ALU_SLL:  result = a << shift;
      ALU_SLT:  result = {31'b0, $signed(a) < $signed(b)};
      ALU_SLTU: result = {31'b0, a < b};
      ALU_XOR:  result = a ^ b;
      ALU_SRL:  result = a >> shift;
      ALU_SRA:  result = $signed(a) >>> shift;
      ALU_OR:   result = a | b;
      ALU_AND:  result = a & b;
      default:  result = a + b;
    endcase
  end

endmodule
