// Stage 3: bypassing, arithmetic, branch resolution, sleep and halt.
//
// This is the last stage that can stall. While it does, the earlier stages hold
// and the later ones fill with bubbles, so after two cycles of wfi or halt no
// register in the core changes.
module core_execute
  import core_pkg::*;
#(
  parameter bit ENABLE_M = 1'b1
) (
  input  logic        clk,
  input  logic        rst,

  input  decoded_t    decoded,
  output logic        stall,
  output logic        redirect,
  output logic [31:0] redirect_pc,

  output executed_t   executed,

  input  logic [4:0]  wb_rd,
  input  logic [31:0] wb_value,

`ifdef RISCV_FORMAL
  output logic [31:0] operand1,       // after the bypasses
  output logic [31:0] operand2,
`endif

  input  logic        wake,
  output logic        halted
);

  logic [2:0] funct3;

  assign funct3 = decoded.funct3;

  // ---- Bypass: the youngest producer wins ----
  // The load-use interlock ensures that a match in `executed` is never a load.

  logic [31:0] rs1_value, rs2_value;

  assign rs1_value = decoded.rs1 == 5'd0        ? 32'd0 :
                     decoded.rs1 == executed.rd ? executed.result :
                     decoded.rs1 == wb_rd       ? wb_value : decoded.rs1_value;
  assign rs2_value = decoded.rs2 == 5'd0        ? 32'd0 :
                     decoded.rs2 == executed.rd ? executed.result :
                     decoded.rs2 == wb_rd       ? wb_value : decoded.rs2_value;

`ifdef RISCV_FORMAL
  assign operand1 = rs1_value;
  assign operand2 = rs2_value;
`endif

  // ---- Functional units ----

  logic [31:0] alu_a, alu_b, alu_result, mul_result, div_result;
  logic        div_done;

  assign alu_a = decoded.a_is_pc ? decoded.pc : rs1_value;
  assign alu_b = decoded.b_is_imm ? decoded.imm : rs2_value;

  core_alu u_alu (.op(decoded.alu_op), .a(alu_a), .b(alu_b), .result(alu_result));

  if (ENABLE_M) begin : g_muldiv
    core_multiplier u_multiplier (
      .op(funct3[1:0]), .a(rs1_value), .b(rs2_value), .result(mul_result)
    );
    core_divider u_divider (
      .clk, .rst,
      .request(decoded.is_div), .op(funct3[1:0]), .a(rs1_value), .b(rs2_value),
      .done(div_done), .result(div_result)
    );
  end else begin : g_no_muldiv
    assign mul_result = '0;
    assign div_result = '0;
    assign div_done   = 1'b1;
  end

  // ---- Branches: funct3[2:1] picks the comparison and funct3[0] inverts it ----

  logic compare, taken;

  assign compare = !funct3[2] ? rs1_value == rs2_value :
                   funct3[1]  ? rs1_value < rs2_value :
                                $signed(rs1_value) < $signed(rs2_value);
  assign taken   = decoded.is_jump || (decoded.is_branch && compare != funct3[0]);

  // ---- Stalls. There are no traps: whatever would trap halts the core. ----

  logic misaligned_data, misaligned_target, halt;

  assign misaligned_data   = (decoded.is_load || decoded.is_store) &&
                             ((funct3[1:0] == SIZE_HALF && alu_result[0]) ||
                              (funct3[1:0] == SIZE_WORD && alu_result[1:0] != 2'b00));
  assign misaligned_target = taken && alu_result[1];
  assign halt              = halted || decoded.is_halt || misaligned_data || misaligned_target;

  assign stall       = halt || (decoded.is_wfi && !wake) || (decoded.is_div && !div_done);
  assign redirect    = taken && !halt;
  assign redirect_pc = {alu_result[31:2], 2'b00};

  always_ff @(posedge clk) begin
    if (rst) halted <= 1'b0;
    else     halted <= halt;
  end

  // ---- Pipeline register ----

  always_ff @(posedge clk) begin
    if (rst || stall) begin
      executed <= '0;
    end else begin
      executed.result     <= decoded.is_jump ? decoded.pc + 32'd4 :
                             decoded.is_mul  ? mul_result :
                             decoded.is_div  ? div_result : alu_result;
      executed.store_data <= rs2_value;
      executed.rd         <= decoded.rd;
      executed.funct3     <= funct3;
      executed.is_load    <= decoded.is_load;
      executed.is_store   <= decoded.is_store;
    end
  end

endmodule
