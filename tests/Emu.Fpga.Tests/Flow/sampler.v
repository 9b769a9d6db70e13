// Uses all that the virtual board models: tables, carries, each kind of flip-flop, and block RAMs of each width, with and
// without first contents and write masks. Whatever goes wrong inside soon shows on tx.
module emu_top (input clk, input rx, output tx);
  emu_wrapper wrapper (.clk(clk), .rx(rx), .tx(tx));
endmodule

module emu_wrapper (input clk, input rx, output tx);
  reg [31:0] noise = 32'h1234_5678;
  always @(posedge clk) noise <= {noise[30:0], noise[31] ^ noise[21] ^ noise[1] ^ noise[0] ^ rx};
  emu_ssm ssm (.clk(clk), .noise(noise), .tx(tx));
endmodule

module emu_ssm (input clk, input [31:0] noise, output reg tx = 1);
  reg [19:0] sum = 0;
  reg [3:0] cleared = 0, filled = 5;
  reg [15:0] masked[0:255];
  reg [15:0] word;
  reg started = 0;
  wire [2:0] narrow;
  integer i;
  initial for (i = 0; i < 256; i = i + 1) masked[i] = i * 2654435761 >> 7;

  always @(posedge clk) begin
    started <= 1;
    if (noise[3]) sum <= noise[9] ? sum + noise[19:0] : sum - noise[31:12];
    if (noise[2:0] == 0) cleared <= 0; else if (noise[5]) cleared <= cleared + 1;
    if (noise[7:5] == 0) filled <= 15; else filled <= filled ^ noise[13:10];
    if (noise[20] && started) masked[noise[31:24]][7:0] <= sum[7:0];
    if (noise[15] && started) masked[noise[31:24]][15:8] <= sum[15:8];
    if (noise[11] || !started) word <= masked[noise[7:0]];
    if (started) tx <= ^{sum, cleared, filled, word, narrow, sum[11:0] < noise[11:0]};
  end

  genvar mode;
  for (mode = 1; mode < 4; mode = mode + 1) begin : g
    reg [(16 >> mode) - 1:0] rows[0:(256 << mode) - 1];
    reg [(16 >> mode) - 1:0] row;
    integer j;
    initial for (j = 0; j < 256 << mode; j = j + 1) rows[j] = j * 40503 >> 5;
    always @(posedge clk) begin
      if (noise[mode] && started) rows[noise[31-:8 + mode]] <= sum;
      row <= rows[noise[0+:8 + mode]];
    end
    assign narrow[mode - 1] = ^row ^ (row[0] & noise[17]);
  end
endmodule
