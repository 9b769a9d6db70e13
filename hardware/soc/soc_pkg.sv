// The ring's packet format and the tile's I/O register map.
package soc_pkg;

  // Ring addresses. Tiles count up from 0 and the host has the last one.
  localparam int                 ID_BITS = 12;
  localparam logic [ID_BITS-1:0] HOST_ID = 12'hfff;

  localparam logic [1:0] KIND_MESSAGE = 2'd0;  // tile to tile: a word of software data
  localparam logic [1:0] KIND_CHAR    = 2'd1;  // tile to host: a console character
  localparam logic [1:0] KIND_EXIT    = 2'd2;  // tile to host: halted with this exit code

  // Every packet is a single flit.
  typedef struct packed {
    logic [1:0]         kind;
    logic [ID_BITS-1:0] dest;
    logic [ID_BITS-1:0] source;
    logic [31:0]        data;
  } flit_t;

  localparam int FLIT_BITS = 2 + 2 * ID_BITS + 32;

  // I/O registers, as word offsets from 0x8000_0000. See also firmware/soc.h.
  localparam logic [3:0] IO_TILE_ID      = 4'd0;
  localparam logic [3:0] IO_TILES        = 4'd1;
  localparam logic [3:0] IO_BUSY_TILES   = 4'd2;
  localparam logic [3:0] IO_ROUNDS       = 4'd3;
  localparam logic [3:0] IO_SEED         = 4'd4;
  localparam logic [3:0] IO_CONSOLE_FULL = 4'd5;
  localparam logic [3:0] IO_CONSOLE_DATA = 4'd6;
  localparam logic [3:0] IO_EXIT_CODE    = 4'd7;
  localparam logic [3:0] IO_NET_STATUS   = 4'd8;
  localparam logic [3:0] IO_TX_DEST      = 4'd9;
  localparam logic [3:0] IO_TX_DATA      = 4'd10;
  localparam logic [3:0] IO_RX_SOURCE    = 4'd11;
  localparam logic [3:0] IO_RX_DATA      = 4'd12;

endpackage
