// Only the ports: Dram.cs stands in for the body.
module dram (
  input  logic        clk,
  input  logic        request_valid,
  output logic        request_ready,
  input  logic        request_write,
  input  logic [31:0] request_address,
  input  logic [31:0] request_data,
  output logic        response_valid,
  output logic [31:0] response_data
);
endmodule

// Writes 1..WORDS at a stride, reads them back, and prints their sum and the time that it took.
module walker #(
  parameter int WORDS  = 64,
  parameter int STRIDE = 4
) (
  input logic clk
);

  logic        ready, response_valid;
  logic [31:0] response_data;
  logic [31:0] sent = 0, received = 0, sum = 0, cycles = 0;

  wire        valid = sent < 2 * WORDS;
  wire [31:0] index = sent % WORDS;

  dram u_dram (
    .clk,
    .request_valid  (valid),
    .request_ready  (ready),
    .request_write  (sent < WORDS),
    .request_address(index * STRIDE),
    .request_data   (index + 1),
    .response_valid,
    .response_data
  );

  always @(posedge clk) begin
    cycles <= cycles + 1;
    if (valid && ready) sent <= sent + 1;
    if (response_valid) begin
      received <= received + 1;
      sum      <= sum + response_data;
    end
    if (received == WORDS) begin
      $display("stride %0d: sum %0d after %0d cycles", STRIDE, sum, cycles);
      $finish;
    end
  end

endmodule
