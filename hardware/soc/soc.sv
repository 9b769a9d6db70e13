// Top level: TILES identical tiles and a host on a one-way ring.
//
//   u_host -> u_host_link -> g_tile[0].u_tile -> g_tile[0].u_link -> g_tile[1].u_tile
//          -> ... -> g_tile[TILES-1].u_link -> u_host
module soc
  import soc_pkg::*;
#(
  parameter int TILES        = 4,      // 1 to 4095
  parameter int LINK_LATENCY = 1,      // registers in each link, at least 1
  parameter int BUSY_TILES   = TILES,  // tiles 0 to BUSY_TILES-1 work and the others sleep
  parameter int ROUNDS       = 4,      // length of the workload
  parameter int SEED         = 1,      // varies the workload's data
  parameter     FIRMWARE     = "hardware/firmware/images/workload.hex",
  parameter int RAM_BYTES    = 8192,   // per tile; a power of two that holds the image
  parameter bit ENABLE_M     = 1'b1    // 0: RV32I cores
) (
  input logic clk,
  input logic rst                      // synchronous, active high
);

  localparam int BUSY = BUSY_TILES < 1 ? 1 : BUSY_TILES > TILES ? TILES : BUSY_TILES;

  // The wires on either side of the host.
  logic  host_in_valid, host_in_credit, host_out_valid, host_out_credit;
  flit_t host_in_flit, host_out_flit;

  // The far end of the host's link, where the chain of tiles starts.
  logic  first_valid, first_credit;
  flit_t first_flit;

  host #(.TILES(TILES), .BUSY_TILES(BUSY)) u_host (
    .clk, .rst,
    .in_valid(host_in_valid), .in_flit(host_in_flit), .in_credit(host_in_credit),
    .out_valid(host_out_valid), .out_flit(host_out_flit), .out_credit(host_out_credit)
  );

  ring_link #(.LATENCY(LINK_LATENCY)) u_host_link (
    .clk, .rst,
    .in_valid(host_out_valid), .in_flit(host_out_flit), .in_credit(host_out_credit),
    .out_valid(first_valid), .out_flit(first_flit), .out_credit(first_credit)
  );

  for (genvar i = 0; i < TILES; i++) begin : g_tile
    // in_* enters the tile, out_* joins it to its link, next_* leaves the link.
    logic  in_valid, in_credit, out_valid, out_credit, next_valid, next_credit;
    flit_t in_flit, out_flit, next_flit;

    if (i == 0) begin : g_first
      assign in_valid     = first_valid;
      assign in_flit      = first_flit;
      assign first_credit = in_credit;
    end else begin : g_later
      assign in_valid                = g_tile[i-1].next_valid;
      assign in_flit                 = g_tile[i-1].next_flit;
      assign g_tile[i-1].next_credit = in_credit;
    end

    if (i == TILES - 1) begin : g_last
      assign host_in_valid = next_valid;
      assign host_in_flit  = next_flit;
      assign next_credit   = host_in_credit;
    end

    tile #(.RAM_BYTES(RAM_BYTES), .FIRMWARE(FIRMWARE), .ENABLE_M(ENABLE_M)) u_tile (
      .clk, .rst,
      .id(ID_BITS'(i)), .tiles(ID_BITS'(TILES)), .busy_tiles(ID_BITS'(BUSY)),
      .rounds(ROUNDS), .seed(SEED),
      .in_valid, .in_flit, .in_credit,
      .out_valid, .out_flit, .out_credit
    );

    ring_link #(.LATENCY(LINK_LATENCY)) u_link (
      .clk, .rst,
      .in_valid(out_valid), .in_flit(out_flit), .in_credit(out_credit),
      .out_valid(next_valid), .out_flit(next_flit), .out_credit(next_credit)
    );
  end

endmodule
