// Sends 8 data bits, no parity and one stop bit.
module emu_uart_tx #(
  parameter CLOCKS_PER_BIT = 4
) (
  input  wire       clk,

  input  wire       valid,
  output wire       ready,
  input  wire [7:0] data,

  output wire       tx
);

  localparam BITS      = $clog2(CLOCKS_PER_BIT);
  localparam WHOLE_BIT = CLOCKS_PER_BIT - 1;

  // Inverted, so that the line idles high where flip-flops power up as zero.
  reg [8:0]      inverted    = 9'd0;
  reg [3:0]      bits_left   = 4'd0;
  reg [BITS-1:0] clocks_left = 0;

  assign ready = bits_left == 4'd0 && clocks_left == 0;
  assign tx    = !inverted[0];

  always @(posedge clk) begin
    if (clocks_left != 0) begin
      clocks_left <= clocks_left - 1'b1;
    end else if (bits_left != 4'd0) begin
      inverted    <= inverted >> 1;
      bits_left   <= bits_left - 4'd1;
      clocks_left <= WHOLE_BIT[BITS-1:0];
    end else if (valid) begin
      inverted    <= {~data, 1'b1};
      bits_left   <= 4'd9;
      clocks_left <= WHOLE_BIT[BITS-1:0];
    end
  end

endmodule
