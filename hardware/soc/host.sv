// The ring stop that prints console output and ends the run. Every $display,
// $write and $finish of the design is in its one clocked block.
//
// Characters collect in a line buffer per tile, so lines of different tiles do
// not mix. The run passes when BUSY_TILES tiles have exited with code 0, and
// fails at the first other code.
module host
  import soc_pkg::*;
#(
  parameter int TILES      = 1,
  parameter int BUSY_TILES = 1
) (
  input  logic  clk,
  input  logic  rst,

  input  logic  in_valid,
  input  flit_t in_flit,
  output logic  in_credit,

  output logic  out_valid,
  output flit_t out_flit,
  input  logic  out_credit
);

  localparam int TILE_BITS   = TILES > 1 ? $clog2(TILES) : 1;
  localparam int SLOTS       = 1 << TILE_BITS;
  localparam int COLUMN_BITS = 6;     // lines wrap after 63 characters

  typedef enum logic [2:0] {
    COLLECT,                          // take flits from the ring
    PRINT,                            // print one buffered character per cycle
    REPORT,                           // print the verdict
    FINISH,                           // $finish, in a cycle of its own
    STOPPED
  } state_t;

  state_t                 state;
  logic [63:0]            cycle;      // rising edges since reset was released
  logic [ID_BITS-1:0]     running;    // tiles yet to exit
  logic                   failed;
  logic [COLUMN_BITS-1:0] column;

  logic [7:0]             text[0:(SLOTS<<COLUMN_BITS)-1];
  logic [COLUMN_BITS-1:0] lengths[0:SLOTS-1];
  logic [SLOTS-1:0]       has_text;   // lengths[i] is valid; spares resetting the memory

  // ---- The flit at the head of the ring buffer ----

  logic [ID_BITS-1:0] id;
  logic               valid, ready;
  flit_t              flit;

  assign id = HOST_ID;

  ring_router u_router (
    .clk, .rst, .id,
    .in_valid, .in_flit, .in_credit,
    .out_valid, .out_flit, .out_credit,
    .inject_valid(1'b0), .inject_flit({FLIT_BITS{1'b0}}), .inject_ready(),
    .eject_valid(valid), .eject_flit(flit), .eject_ready(ready)
  );

  logic [ID_BITS-1:0]     source;
  logic [31:0]            data;
  logic [TILE_BITS-1:0]   slot;
  logic [COLUMN_BITS-1:0] length;
  logic                   is_char, is_exit, is_newline, ends_line, line_printed;

  assign source     = flit.source;
  assign data       = flit.data;
  assign slot       = source[TILE_BITS-1:0];
  assign length     = has_text[slot] ? lengths[slot] : {COLUMN_BITS{1'b0}};
  assign is_char    = valid && flit.kind == KIND_CHAR;
  assign is_exit    = valid && flit.kind == KIND_EXIT;
  assign is_newline = is_char && data[7:0] == 8'h0a;

  // A flit that ends a line waits in the router while the line is printed. A
  // newline is then used up; any other flit is handled with the buffer empty.
  assign ends_line    = is_newline || (is_char && &length) || (is_exit && has_text[slot]);
  assign line_printed = state == PRINT && column == length;
  assign ready        = (state == COLLECT && !ends_line) || (line_printed && is_newline);

  always @(posedge clk) begin
    if (rst) begin
      state    <= COLLECT;
      cycle    <= '0;
      running  <= ID_BITS'(BUSY_TILES);
      failed   <= 1'b0;
      column   <= '0;
      has_text <= '0;
    end else begin
      cycle <= cycle + 64'd1;

      case (state)
        COLLECT: begin
          if (ends_line) begin
            $write("[tile %0d] ", source);
            column <= '0;
            state  <= PRINT;
          end else if (is_char) begin
            text[{slot, length}] <= data[7:0];
            lengths[slot]        <= length + 1'b1;
            has_text[slot]       <= 1'b1;
          end else if (is_exit && data != 32'd0) begin
            $display("tile %0d halted with exit code 0x%h", source, data);
            failed <= 1'b1;
            state  <= REPORT;
          end else if (is_exit) begin
            running <= running - 1'b1;
            if (running == ID_BITS'(1)) state <= REPORT;
          end
        end

        PRINT: begin
          if (line_printed) begin
            $write("\n");
            has_text[slot] <= 1'b0;
            state          <= COLLECT;
          end else begin
            $write("%c", text[{slot, column}]);
            column <= column + 1'b1;
          end
        end

        REPORT: begin
          if (failed) $display("%0d cycles: FAIL", cycle);
          else        $display("%0d cycles: PASS", cycle);
          state <= FINISH;
        end

        FINISH: begin
          state <= STOPPED;
          $finish;
        end

        default: ;
      endcase
    end
  end

endmodule
