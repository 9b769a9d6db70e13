// Stage 2: decode, register read and the load-use interlock.
module core_decode
  import core_pkg::*;
#(
  parameter bit ENABLE_M = 1'b1
) (
  input  logic        clk,
  input  logic        rst,

  input  logic        fetched_valid,
  input  logic [31:0] fetched_pc,
  input  logic [31:0] instr,
  output logic        stall_fetch,

  input  logic        stall,          // execute keeps its instruction
  input  logic        flush,          // the instruction here is on the wrong path
  output decoded_t    decoded,

  input  logic [4:0]  wb_rd,
  input  logic [31:0] wb_value
);

  // ---- Instruction fields ----

  logic [6:0] opcode, funct7;
  logic [2:0] funct3;

  assign opcode = instr[6:0];
  assign funct3 = instr[14:12];
  assign funct7 = instr[31:25];

  logic [31:0] imm_i, imm_s, imm_b, imm_u, imm_j;

  assign imm_i = {{20{instr[31]}}, instr[31:20]};
  assign imm_s = {{20{instr[31]}}, instr[31:25], instr[11:7]};
  assign imm_b = {{20{instr[31]}}, instr[7], instr[30:25], instr[11:8], 1'b0};
  assign imm_u = {instr[31:12], 12'b0};
  assign imm_j = {{12{instr[31]}}, instr[19:12], instr[20], instr[30:21], 1'b0};

  // ---- Instruction classes: at most one is set, and only if legal ----

  logic is_shift, funct7_ok;

  // funct7 is zero, except that bit 30 turns add into sub and srl into sra.
  assign is_shift  = funct3 == 3'b001 || funct3 == 3'b101;
  assign funct7_ok = funct7 == 7'h00 ||
                     (funct7 == 7'h20 && (funct3 == 3'b000 || funct3 == 3'b101));

  logic is_lui, is_auipc, is_jal, is_jalr, is_branch, is_load, is_store;
  logic is_alu_imm, is_alu_reg, is_muldiv, is_fence, is_wfi;

  assign is_lui     = opcode == OP_LUI;
  assign is_auipc   = opcode == OP_AUIPC;
  assign is_jal     = opcode == OP_JAL;
  assign is_jalr    = opcode == OP_JALR && funct3 == 3'b000;
  assign is_branch  = opcode == OP_BRANCH && funct3[2:1] != 2'b01;
  assign is_load    = opcode == OP_LOAD && funct3 != 3'b011 && funct3 < 3'b110;
  assign is_store   = opcode == OP_STORE && funct3 < 3'b011;
  assign is_alu_imm = opcode == OP_IMM && (!is_shift || funct7_ok);
  assign is_alu_reg = opcode == OP_REG && funct7_ok;
  assign is_muldiv  = opcode == OP_REG && funct7 == 7'h01 && ENABLE_M;
  assign is_fence   = opcode == OP_FENCE && funct3 == 3'b000;  // accesses are in order: a no-op
  assign is_wfi     = instr == INSTR_WFI;

  logic uses_rs1, uses_rs2, writes_rd;

  assign uses_rs2  = is_branch || is_store || is_alu_reg || is_muldiv;
  assign uses_rs1  = uses_rs2 || is_jalr || is_load || is_alu_imm;
  assign writes_rd = is_lui || is_auipc || is_jal || is_jalr || is_load ||
                     is_alu_imm || is_alu_reg || is_muldiv;

  logic [31:0] imm;

  always_comb begin
    case (opcode)
      OP_LUI, OP_AUIPC: imm = imm_u;
      OP_JAL:           imm = imm_j;
      OP_BRANCH:        imm = imm_b;
      OP_STORE:         imm = imm_s;
      default:          imm = imm_i;
    endcase
  end

  // Everything but the ALU instructions adds: an address, a target, or x0 + imm for lui.
  logic [3:0] alu_op;

  assign alu_op = is_alu_reg ? {instr[30], funct3} :
                  is_alu_imm ? {instr[30] && is_shift, funct3} : ALU_ADD;

  // ---- Register read ----

  logic [4:0]  rs1, rs2;
  logic [31:0] rs1_value, rs2_value;

  assign rs1 = uses_rs1 ? instr[19:15] : 5'd0;
  assign rs2 = uses_rs2 ? instr[24:20] : 5'd0;

  core_regfile u_regfile (
    .clk, .rst,
    .rs1, .rs2, .rs1_value, .rs2_value,
    .rd(wb_rd), .rd_value(wb_value)
  );

  // Load data arrives in writeback, so an instruction that needs it straight
  // after the load waits here for one cycle.
  logic load_use;

  assign load_use    = fetched_valid && decoded.is_load && decoded.rd != 5'd0 &&
                       (decoded.rd == rs1 || decoded.rd == rs2);
  assign stall_fetch = stall || load_use;

  // ---- Pipeline register ----

  always_ff @(posedge clk) begin
    if (rst) begin
      decoded <= '0;
    end else if (!stall) begin
      if (!fetched_valid || flush || load_use) begin
        decoded <= '0;
      end else begin
        decoded.pc        <= fetched_pc;
        decoded.imm       <= imm;
        decoded.rs1_value <= rs1_value;
        decoded.rs2_value <= rs2_value;
        decoded.rs1       <= rs1;
        decoded.rs2       <= rs2;
        decoded.rd        <= writes_rd ? instr[11:7] : 5'd0;
        decoded.funct3    <= funct3;
        decoded.alu_op    <= alu_op;
        decoded.a_is_pc   <= is_auipc || is_jal || is_branch;
        decoded.b_is_imm  <= !is_alu_reg;
        decoded.is_branch <= is_branch;
        decoded.is_jump   <= is_jal || is_jalr;
        decoded.is_load   <= is_load;
        decoded.is_store  <= is_store;
        decoded.is_mul    <= is_muldiv && !funct3[2];
        decoded.is_div    <= is_muldiv && funct3[2];
        decoded.is_wfi    <= is_wfi;
        decoded.is_halt   <= !(writes_rd || is_branch || is_store || is_fence || is_wfi);
      end
    end
  end

endmodule
