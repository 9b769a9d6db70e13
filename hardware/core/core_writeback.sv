// Stage 5: aligns and extends load data and picks the value for the register
// file, which is in the decode stage. Combinational.
module core_writeback
  import core_pkg::*;
(
  input  retiring_t   retiring,
  input  logic [31:0] dmem_rdata,

  output logic [4:0]  wb_rd,          // x0: nothing to write
  output logic [31:0] wb_value
);

  logic [2:0]  funct3;                // bit 2 set: zero-extend
  logic [31:0] result, loaded;
  logic [15:0] half;
  logic [7:0]  octet;

  assign funct3 = retiring.funct3;
  assign result = retiring.result;

  assign half   = result[1] ? dmem_rdata[31:16] : dmem_rdata[15:0];
  assign octet  = result[0] ? half[15:8] : half[7:0];
  assign loaded = funct3[1:0] == SIZE_BYTE ? {{24{octet[7] && !funct3[2]}}, octet} :
                  funct3[1:0] == SIZE_HALF ? {{16{half[15] && !funct3[2]}}, half} : dmem_rdata;

  assign wb_rd    = retiring.rd;
  assign wb_value = retiring.is_load ? loaded : result;

endmodule
