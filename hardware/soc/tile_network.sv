// A tile's network interface: a one-word transmit register, an eight-word
// receive queue and the ring stop, which it shares with the console.
module tile_network
  import soc_pkg::*;
(
  input  logic               clk,
  input  logic               rst,
  input  logic [ID_BITS-1:0] id,

  input  logic               io_read,
  input  logic               io_write,
  input  logic [3:0]         io_index,
  input  logic [31:0]        io_wdata,
  output logic [31:0]        io_rdata,     // zero unless one of our registers is addressed
  output logic               rx_waiting,

  input  logic               console_valid,
  input  flit_t              console_flit,
  output logic               console_ready,

  input  logic               in_valid,
  input  flit_t              in_flit,
  output logic               in_credit,

  output logic               out_valid,
  output flit_t              out_flit,
  input  logic               out_credit
);

  // ---- Transmit. Messages go before console traffic. ----

  logic               tx_busy;
  logic [ID_BITS-1:0] tx_dest;
  logic [31:0]        tx_data;
  logic               inject_valid, inject_ready;
  flit_t              inject_flit;

  assign inject_valid  = tx_busy || console_valid;
  assign inject_flit   = tx_busy ? {KIND_MESSAGE, tx_dest, id, tx_data} : console_flit;
  assign console_ready = inject_ready && !tx_busy;

  always_ff @(posedge clk) begin
    if (rst) begin
      tx_busy <= 1'b0;
      tx_dest <= '0;
      tx_data <= '0;
    end else if (tx_busy) begin
      if (inject_ready) tx_busy <= 1'b0;
    end else if (io_write && io_index == IO_TX_DEST) begin
      tx_dest <= io_wdata[ID_BITS-1:0];
    end else if (io_write && io_index == IO_TX_DATA) begin
      tx_data <= io_wdata;
      tx_busy <= 1'b1;
    end
  end

  // ---- Receive ----

  logic                eject_valid;
  flit_t               eject_flit;
  logic                rx_pop, rx_full, rx_empty;
  logic [ID_BITS+31:0] rx_head;       // {source, data}

  assign rx_pop = io_read && io_index == IO_RX_DATA;

  fifo #(.WIDTH(ID_BITS + 32), .DEPTH(8)) u_rx_queue (
    .clk, .rst,
    .push(eject_valid), .push_data({eject_flit.source, eject_flit.data}), .full(rx_full),
    .pop(rx_pop), .head(rx_head), .empty(rx_empty)
  );

  assign rx_waiting = !rx_empty;
  assign io_rdata   = io_index == IO_NET_STATUS ? {30'b0, tx_busy, rx_waiting} :
                      io_index == IO_RX_SOURCE  ? 32'(rx_head[ID_BITS+31:32]) :
                      io_index == IO_RX_DATA    ? rx_head[31:0] : 32'd0;

  ring_router u_router (
    .clk, .rst, .id,
    .in_valid, .in_flit, .in_credit,
    .out_valid, .out_flit, .out_credit,
    .inject_valid, .inject_flit, .inject_ready,
    .eject_valid, .eject_flit, .eject_ready(!rx_full)
  );

endmodule
