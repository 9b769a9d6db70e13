// A first-word-fall-through FIFO. A push while full and a pop while empty are ignored.
module fifo #(
  parameter int DEPTH = 4             // a power of two
) (
  input  logic        clk,
  input  logic        rst,
  input  logic        push,
  input  logic [15:0] push_data,
  input  logic        pop,
  output logic [15:0] pop_data,
  output logic        full,
  output logic        empty
);

  localparam int BITS = $clog2(DEPTH);

  logic [15:0]   slots[DEPTH];
  logic [BITS:0] head, tail, count;

  assign count    = tail - head;
  assign full     = count[BITS];
  assign empty    = count == '0;
  assign pop_data = slots[head[BITS-1:0]];

  always_ff @(posedge clk) begin
    if (rst) begin
      head <= '0;
      tail <= '0;
    end else begin
      if (push && !full) begin
        slots[tail[BITS-1:0]] <= push_data;
        tail <= tail + 1'b1;
      end
      if (pop && !empty) head <= head + 1'b1;
    end
  end

endmodule
