// Integer register file: two combinational read ports and one write port.
// A read of the register being written returns the new value.
module core_regfile (
  input  logic        clk,
  input  logic        rst,

  input  logic [4:0]  rs1,
  input  logic [4:0]  rs2,
  output logic [31:0] rs1_value,
  output logic [31:0] rs2_value,

  input  logic [4:0]  rd,             // x0: no write
  input  logic [31:0] rd_value
);

  logic [31:0] regs[0:31];            // regs[0] keeps its reset value
  logic        write;

  assign write     = rd != 5'd0;
  assign rs1_value = write && rd == rs1 ? rd_value : regs[rs1];
  assign rs2_value = write && rd == rs2 ? rd_value : regs[rs2];

  always_ff @(posedge clk) begin
    if (rst) begin
      for (int i = 0; i < 32; i++) regs[i] <= '0;
    end else if (write) begin
      regs[rd] <= rd_value;
    end
  end

endmodule
