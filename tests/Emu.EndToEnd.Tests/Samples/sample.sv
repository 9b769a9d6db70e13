// The design of the samples beside this file. Each was written by the first release with its format, and is never written again.
// docs/compatibility.md says how.
module history (input logic clk, input logic [3:0] row, input logic [71:0] value, output logic [71:0] old = 0);
  logic [71:0] rows [16];
  always @(posedge clk) begin
    rows[row] <= value;
    old <= rows[row];
  end
endmodule

module sample (input logic clk);
  logic [7:0] count = 0;
  logic [71:0] value = 1, old;
  history u_history (.clk, .row(count[3:0]), .value, .old);
  always @(posedge clk) begin
    count <= count + 1;
    value <= value * 3 + old;
    if (count >= 100) $display("%0t: %0d %h", $time, count, value);
  end
endmodule
