// Timed test bench for event-driven simulators. The design ends the run itself.
module tb #(
  parameter int TILES        = 4,
  parameter int LINK_LATENCY = 1,
  parameter int BUSY_TILES   = TILES,
  parameter int ROUNDS       = 4,
  parameter int SEED         = 1,
  parameter     FIRMWARE     = "hardware/firmware/images/workload.hex",
  parameter int RAM_BYTES    = 8192,
  parameter bit ENABLE_M     = 1'b1
);

  logic clk = 1'b0;
  logic rst = 1'b1;

  initial forever #5 clk = !clk;

  // Reset covers four rising edges and ends on the falling edge after them.
  initial begin
    repeat (4) @(posedge clk);
    @(negedge clk) rst = 1'b0;
  end

  soc #(
    .TILES(TILES), .LINK_LATENCY(LINK_LATENCY), .BUSY_TILES(BUSY_TILES),
    .ROUNDS(ROUNDS), .SEED(SEED), .FIRMWARE(FIRMWARE),
    .RAM_BYTES(RAM_BYTES), .ENABLE_M(ENABLE_M)
  ) u_soc (
    .clk, .rst
  );

endmodule
