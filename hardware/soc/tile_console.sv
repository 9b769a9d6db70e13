// A tile's console. It queues characters for the host and, once the core has
// halted and the queue has drained, sends the exit code.
module tile_console
  import soc_pkg::*;
(
  input  logic               clk,
  input  logic               rst,
  input  logic [ID_BITS-1:0] id,
  input  logic               halted,

  input  logic               io_write,
  input  logic [3:0]         io_index,
  input  logic [31:0]        io_wdata,
  output logic [31:0]        io_rdata,     // zero unless one of our registers is addressed

  output logic               send_valid,
  output flit_t              send_flit,
  input  logic               send_ready
);

  logic [7:0]  character;
  logic        push, full, empty;
  logic [31:0] exit_code;
  logic        exit_sent;

  assign push = io_write && io_index == IO_CONSOLE_DATA;

  fifo #(.WIDTH(8), .DEPTH(4)) u_queue (
    .clk, .rst,
    .push, .push_data(io_wdata[7:0]), .full,
    .pop(send_ready), .head(character), .empty
  );

  assign io_rdata   = {31'b0, io_index == IO_CONSOLE_FULL && full};
  assign send_valid = !empty || (halted && !exit_sent);
  assign send_flit  = empty ? {KIND_EXIT, HOST_ID, id, exit_code} :
                              {KIND_CHAR, HOST_ID, id, 24'b0, character};

  always_ff @(posedge clk) begin
    if (rst) begin
      exit_code <= 32'hffff_ffff;     // a core that halts by accident fails the run
      exit_sent <= 1'b0;
    end else begin
      if (io_write && io_index == IO_EXIT_CODE) exit_code <= io_wdata;
      if (halted && empty && send_ready) exit_sent <= 1'b1;
    end
  end

endmodule
