// Instruction encodings and pipeline register layouts of the RV32IM core.
package core_pkg;

  // Major opcodes, instruction bits [6:0].
  localparam logic [6:0] OP_LOAD   = 7'b0000011;
  localparam logic [6:0] OP_FENCE  = 7'b0001111;
  localparam logic [6:0] OP_IMM    = 7'b0010011;
  localparam logic [6:0] OP_AUIPC  = 7'b0010111;
  localparam logic [6:0] OP_STORE  = 7'b0100011;
  localparam logic [6:0] OP_REG    = 7'b0110011;
  localparam logic [6:0] OP_LUI    = 7'b0110111;
  localparam logic [6:0] OP_BRANCH = 7'b1100011;
  localparam logic [6:0] OP_JALR   = 7'b1100111;
  localparam logic [6:0] OP_JAL    = 7'b1101111;

  localparam logic [31:0] INSTR_WFI = 32'h1050_0073;

  // ALU operations, encoded as {instruction bit 30, funct3}.
  localparam logic [3:0] ALU_ADD  = 4'b0_000;
  localparam logic [3:0] ALU_SUB  = 4'b1_000;
  localparam logic [3:0] ALU_SLL  = 4'b0_001;
  localparam logic [3:0] ALU_SLT  = 4'b0_010;
  localparam logic [3:0] ALU_SLTU = 4'b0_011;
  localparam logic [3:0] ALU_XOR  = 4'b0_100;
  localparam logic [3:0] ALU_SRL  = 4'b0_101;
  localparam logic [3:0] ALU_SRA  = 4'b1_101;
  localparam logic [3:0] ALU_OR   = 4'b0_110;
  localparam logic [3:0] ALU_AND  = 4'b0_111;

  // Access sizes, funct3[1:0] of loads and stores.
  localparam logic [1:0] SIZE_BYTE = 2'd0;
  localparam logic [1:0] SIZE_HALF = 2'd1;
  localparam logic [1:0] SIZE_WORD = 2'd2;

  // In every pipeline register a bubble is all zeros, and a register number
  // that the instruction does not use is x0. The hazard logic therefore needs
  // no separate valid or "uses rs1" flags.

  // Decode -> execute.
  typedef struct packed {
    logic [31:0] pc;
    logic [31:0] imm;
    logic [31:0] rs1_value;
    logic [31:0] rs2_value;
    logic [4:0]  rs1;
    logic [4:0]  rs2;
    logic [4:0]  rd;
    logic [2:0]  funct3;
    logic [3:0]  alu_op;
    logic        a_is_pc;    // first ALU operand is the pc, not rs1
    logic        b_is_imm;   // second ALU operand is the immediate, not rs2
    logic        is_branch;
    logic        is_jump;
    logic        is_load;
    logic        is_store;
    logic        is_mul;
    logic        is_div;
    logic        is_wfi;
    logic        is_halt;    // ecall, ebreak or an illegal instruction
  } decoded_t;

  // Execute -> memory.
  typedef struct packed {
    logic [31:0] result;     // the address, for a load or a store
    logic [31:0] store_data;
    logic [4:0]  rd;
    logic [2:0]  funct3;
    logic        is_load;
    logic        is_store;
  } executed_t;

  // Memory -> writeback.
  typedef struct packed {
    logic [31:0] result;
    logic [4:0]  rd;
    logic [2:0]  funct3;
    logic        is_load;
  } retiring_t;

endpackage
