// First-word-fall-through queue. A push when full or a pop when empty is ignored.
module fifo #(
  parameter int WIDTH = 8,
  parameter int DEPTH = 4             // a power of two, at least 2
) (
  input  logic             clk,
  input  logic             rst,

  input  logic             push,
  input  logic [WIDTH-1:0] push_data,
  output logic             full,

  input  logic             pop,
  output logic [WIDTH-1:0] head,      // zero when empty
  output logic             empty
);

  localparam int INDEX_BITS = $clog2(DEPTH);

  logic [WIDTH-1:0]    slots[0:DEPTH-1];
  logic [INDEX_BITS:0] write_ptr, read_ptr;  // the extra bit tells full from empty

  assign empty = write_ptr == read_ptr;
  assign full  = write_ptr == {!read_ptr[INDEX_BITS], read_ptr[INDEX_BITS-1:0]};
  assign head  = empty ? {WIDTH{1'b0}} : slots[read_ptr[INDEX_BITS-1:0]];

  always_ff @(posedge clk) begin
    if (rst) begin
      write_ptr <= '0;
      read_ptr  <= '0;
    end else begin
      if (push && !full) begin
        slots[write_ptr[INDEX_BITS-1:0]] <= push_data;
        write_ptr <= write_ptr + 1'b1;
      end
      if (pop && !empty) read_ptr <= read_ptr + 1'b1;
    end
  end

endmodule
