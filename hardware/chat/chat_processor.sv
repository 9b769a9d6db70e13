// The example core with its RAM and a port to the device. A store to I/O sends a
// request. I/O word 0 reads GAP, word 1 whether a reply is due, and word 2 the reply.
module chat_processor #(
  parameter int GAP      = 2000,
  parameter bit NOISE    = 1'b0,
  parameter bit BUSY     = 1'b0,
  parameter     FIRMWARE = ""
) (
  input  logic        clk,
  input  logic        rst,

  output logic        request_valid,
  input  logic        request_ready,
  output logic [31:0] request_data,
  input  logic        reply_valid,
  input  logic [31:0] reply_data,
  output logic [7:0]  ping,
  input  logic [7:0]  pong
);

  logic        imem_read, dmem_read, is_io, was_io, is_due, halted;
  logic [3:0]  dmem_write;
  logic [31:0] imem_addr, imem_rdata, dmem_addr, dmem_wdata, ram_rdata, io_rdata, reply;

  assign is_io = dmem_addr[31];

  core u_core (
    .clk, .rst,
    .imem_read, .imem_addr, .imem_rdata,
    .dmem_read, .dmem_write, .dmem_addr, .dmem_wdata, .dmem_rdata(was_io ? io_rdata : ram_rdata),
    .wake(1'b0), .halted
  );

  core_ram #(.IMAGE(FIRMWARE)) u_ram (
    .clk, .rst,
    .imem_read, .imem_addr, .imem_rdata,
    .dmem_read(dmem_read && !is_io), .dmem_write(is_io ? 4'b0000 : dmem_write),
    .dmem_addr, .dmem_wdata, .dmem_rdata(ram_rdata)
  );

  always_ff @(posedge clk) begin
    if (rst) begin
      {request_valid, is_due, was_io} <= '0;
      {request_data, reply, io_rdata} <= '0;
      ping                            <= '0;
    end else begin
      if (request_ready) request_valid <= 1'b0;
      if (NOISE && !request_valid) request_data <= request_data + imem_addr + 32'd1;
      if (BUSY) ping <= ping + {pong[6:0], 1'b1};

      if (reply_valid) begin
        reply  <= reply_data;
        is_due <= 1'b0;
      end

      if (is_io && dmem_write != 4'b0000) begin
        request_valid <= 1'b1;
        request_data  <= dmem_wdata;
        is_due        <= 1'b1;
      end

      if (dmem_read) begin
        was_io   <= is_io;
        io_rdata <= dmem_addr[3] ? reply : dmem_addr[2] ? 32'(is_due) : 32'(GAP);
      end
    end
  end

endmodule
