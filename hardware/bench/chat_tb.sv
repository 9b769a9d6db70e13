// Timed test bench of the chat design, for event-driven simulators. The device ends the run.
module chat_tb #(
  parameter int REQUESTS = 1000,
  parameter bit NOISE    = 1'b0,
  parameter bit BUSY     = 1'b0
);

  logic clk = 1'b0;
  logic rst = 1'b1;

  initial forever #5 clk = !clk;

  initial begin
    repeat (4) @(posedge clk);
    @(negedge clk) rst = 1'b0;
  end

  chat #(.REQUESTS(REQUESTS), .NOISE(NOISE), .BUSY(BUSY)) u_chat (.clk, .rst);

endmodule
