// Receives 8 data bits, no parity and one stop bit. Damage is left to the frame's CRC.
module emu_uart_rx #(
  parameter CLOCKS_PER_BIT = 4
) (
  input  wire       clk,
  input  wire       rx,

  output reg        valid = 1'b0,    // for one cycle
  output reg  [7:0] data
);

  localparam BITS      = $clog2(CLOCKS_PER_BIT);
  localparam WHOLE_BIT = CLOCKS_PER_BIT - 1;
  localparam HALF_BIT  = CLOCKS_PER_BIT / 2 - 1;

  reg [1:0]      synchroniser = 2'b11;
  reg [3:0]      bits_left    = 4'd0;
  reg [BITS-1:0] clocks_left  = 0;

  wire line = synchroniser[1];

  always @(posedge clk) begin
    synchroniser <= {synchroniser[0], rx};
    valid        <= 1'b0;

    if (bits_left == 4'd0) begin
      clocks_left <= HALF_BIT[BITS-1:0];
      if (!line) bits_left <= 4'd10;
    end else if (clocks_left != 0) begin
      clocks_left <= clocks_left - 1'b1;
    end else begin
      // The middle of a bit. A start bit that has gone already was a glitch.
      clocks_left <= WHOLE_BIT[BITS-1:0];
      bits_left   <= bits_left == 4'd10 && line ? 4'd0 : bits_left - 4'd1;
      if (bits_left == 4'd1) valid <= 1'b1;
      else data <= {line, data[7:1]};
    end
  end

endmodule
