// Synchronous-read RAM with an instruction port and a data port, preloaded from
// a hex image. A read of a word in the cycle it is written returns the old
// data. Read data holds until the next read. Addresses wrap at BYTES.
module core_ram #(
  parameter int BYTES = 8192,         // a power of two
  parameter     IMAGE = ""
) (
  input  logic        clk,
  input  logic        rst,

  input  logic        imem_read,
  input  logic [31:0] imem_addr,
  output logic [31:0] imem_rdata,

  input  logic        dmem_read,
  input  logic [3:0]  dmem_write,
  input  logic [31:0] dmem_addr,
  input  logic [31:0] dmem_wdata,
  output logic [31:0] dmem_rdata
);

  localparam int WORDS      = BYTES / 4;
  localparam int INDEX_BITS = $clog2(WORDS);

  logic [31:0]           words[0:WORDS-1];
  logic [INDEX_BITS-1:0] imem_index, dmem_index;

  initial $readmemh(IMAGE, words);

  assign imem_index = imem_addr[INDEX_BITS+1:2];
  assign dmem_index = dmem_addr[INDEX_BITS+1:2];

  // Not always_ff, because the initial block writes `words` too. Reset blocks
  // writes, so the core's power-up state cannot damage the image.
  always @(posedge clk) begin
    if (rst) begin
      imem_rdata <= '0;
      dmem_rdata <= '0;
    end else begin
      if (imem_read) imem_rdata <= words[imem_index];
      if (dmem_read) dmem_rdata <= words[dmem_index];
      if (dmem_write[0]) words[dmem_index][7:0]   <= dmem_wdata[7:0];
      if (dmem_write[1]) words[dmem_index][15:8]  <= dmem_wdata[15:8];
      if (dmem_write[2]) words[dmem_index][23:16] <= dmem_wdata[23:16];
      if (dmem_write[3]) words[dmem_index][31:24] <= dmem_wdata[31:24];
    end
  end

endmodule
