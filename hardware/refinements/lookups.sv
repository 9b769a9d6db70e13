// Fills a CAM and looks keys up in it, with each answer feeding the next updates. It prints a checksum now and then.
module lookups (
  input logic clk
);

  logic [15:0] noise = 16'hace1, sum = '0;
  logic [9:0]  cycle = '0;
  logic [8:0]  found;
  logic [7:0]  value;

  cam u_cam (.clk, .key({4'b0, noise[3:0]}), .update({noise[15], noise[14:12], 4'b0, noise[11:8], value}), .found);
  mux u_mux (.pick_a(found[8]), .a(found[7:0] + 8'd1), .b(noise[7:0]), .chosen(value));

  always_ff @(posedge clk) begin
    noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    sum   <= {sum[14:0], sum[15]} + 16'(found);
    cycle <= cycle + 10'd1;
    if (&cycle[7:0]) $display("cycle %0d: %h", cycle, sum);
    if (&cycle) $finish;
  end

endmodule
