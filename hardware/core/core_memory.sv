// Stage 4: drives the data bus. The bus never waits; load data comes back in
// the next cycle, when the load is in writeback.
module core_memory
  import core_pkg::*;
(
  input  logic        clk,
  input  logic        rst,

  input  executed_t   executed,
  output retiring_t   retiring,

  output logic        dmem_read,
  output logic [3:0]  dmem_write,     // one strobe per byte lane
  output logic [31:0] dmem_addr,
  output logic [31:0] dmem_wdata
);

  logic [2:0]  funct3;
  logic [31:0] data;
  logic [3:0]  lanes;

  assign funct3 = executed.funct3;
  assign data   = executed.store_data;
  assign lanes  = funct3[1:0] == SIZE_BYTE ? 4'b0001 :
                  funct3[1:0] == SIZE_HALF ? 4'b0011 : 4'b1111;

  assign dmem_read  = executed.is_load;
  assign dmem_addr  = executed.result;
  assign dmem_write = executed.is_store ? lanes << dmem_addr[1:0] : 4'b0000;
  // Narrow data is repeated on every lane and the strobes pick one.
  assign dmem_wdata = funct3[1:0] == SIZE_BYTE ? {4{data[7:0]}} :
                      funct3[1:0] == SIZE_HALF ? {2{data[15:0]}} : data;

  always_ff @(posedge clk) begin
    if (rst) begin
      retiring <= '0;
    end else begin
      retiring.result  <= executed.result;
      retiring.rd      <= executed.rd;
      retiring.funct3  <= funct3;
      retiring.is_load <= executed.is_load;
    end
  end

endmodule
