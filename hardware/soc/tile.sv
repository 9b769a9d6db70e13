// One tile: a core with its private RAM, console and network interface.
// All tiles have the same parameters; what sets them apart arrives on ports.
module tile
  import soc_pkg::*;
#(
  parameter int RAM_BYTES = 8192,
  parameter     FIRMWARE  = "",
  parameter bit ENABLE_M  = 1'b1
) (
  input  logic               clk,
  input  logic               rst,

  // Constants that the firmware reads through I/O registers.
  input  logic [ID_BITS-1:0] id,
  input  logic [ID_BITS-1:0] tiles,
  input  logic [ID_BITS-1:0] busy_tiles,
  input  logic [31:0]        rounds,
  input  logic [31:0]        seed,

  // From the previous ring stop.
  input  logic               in_valid,
  input  flit_t              in_flit,
  output logic               in_credit,

  // To the next ring stop.
  output logic               out_valid,
  output flit_t              out_flit,
  input  logic               out_credit
);

  logic        imem_read, dmem_read;
  logic [3:0]  dmem_write;
  logic [31:0] imem_addr, imem_rdata, dmem_addr, dmem_wdata, dmem_rdata;
  logic        rx_waiting, halted;

  core #(.ENABLE_M(ENABLE_M)) u_core (
    .clk, .rst,
    .imem_read, .imem_addr, .imem_rdata,
    .dmem_read, .dmem_write, .dmem_addr, .dmem_wdata, .dmem_rdata,
    .wake(rx_waiting), .halted
  );

  // ---- Address decode: bit 31 picks I/O over RAM ----

  logic       is_io, io_read, io_write;
  logic [3:0] io_index;

  assign is_io    = dmem_addr[31];
  assign io_read  = is_io && dmem_read;
  assign io_write = is_io && dmem_write != 4'b0000;
  assign io_index = dmem_addr[5:2];

  // ---- Devices ----

  logic [31:0] ram_rdata, config_rdata, console_rdata, network_rdata;
  logic        console_valid, console_ready;
  flit_t       console_flit;

  core_ram #(.BYTES(RAM_BYTES), .IMAGE(FIRMWARE)) u_ram (
    .clk, .rst,
    .imem_read, .imem_addr, .imem_rdata,
    .dmem_read(dmem_read && !is_io), .dmem_write(is_io ? 4'b0000 : dmem_write),
    .dmem_addr, .dmem_wdata, .dmem_rdata(ram_rdata)
  );

  tile_console u_console (
    .clk, .rst, .id, .halted,
    .io_write, .io_index, .io_wdata(dmem_wdata), .io_rdata(console_rdata),
    .send_valid(console_valid), .send_flit(console_flit), .send_ready(console_ready)
  );

  tile_network u_network (
    .clk, .rst, .id,
    .io_read, .io_write, .io_index, .io_wdata(dmem_wdata), .io_rdata(network_rdata),
    .rx_waiting,
    .console_valid, .console_flit, .console_ready,
    .in_valid, .in_flit, .in_credit,
    .out_valid, .out_flit, .out_credit
  );

  // A regression gives each test its own +seed=N, so that all share one build.
  logic [31:0] test_seed;
`ifdef SEED_FROM_PLUSARG
  initial if (!$value$plusargs("seed=%d", test_seed)) test_seed = 1;
`else
  assign test_seed = seed;
`endif

  always_comb begin
    case (io_index)
      IO_TILE_ID:    config_rdata = 32'(id);
      IO_TILES:      config_rdata = 32'(tiles);
      IO_BUSY_TILES: config_rdata = 32'(busy_tiles);
      IO_ROUNDS:     config_rdata = rounds;
      IO_SEED:       config_rdata = test_seed;
      default:       config_rdata = '0;
    endcase
  end

  // ---- Read data. I/O reads are registered to match the RAM's latency. ----

  logic        last_read_was_io;
  logic [31:0] io_rdata;

  always_ff @(posedge clk) begin
    if (rst) begin
      last_read_was_io <= 1'b0;
      io_rdata         <= '0;
    end else begin
      if (dmem_read) last_read_was_io <= is_io;
      if (io_read) io_rdata <= config_rdata | console_rdata | network_rdata;
    end
  end

  assign dmem_rdata = last_read_was_io ? io_rdata : ram_rdata;

endmodule
