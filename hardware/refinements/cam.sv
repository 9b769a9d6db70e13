// A content-addressable memory that compares all its rows in every cycle. A lookup does not see the update of its own cycle.
module cam (
  input  logic        clk,
  input  logic [7:0]  key,
  input  logic [19:0] update,         // {enable, row, key, value}
  output logic [8:0]  found           // {hit, value}, from the lowest row that has the key
);

  logic [7:0] used = '0;
  logic [7:0] keys[8], values[8];

  always_comb begin
    found = '0;
    for (int row = 7; row >= 0; row--)
      if (used[row] && keys[row] == key) found = {1'b1, values[row]};
  end

  always_ff @(posedge clk) begin
    if (update[19]) begin
      used[update[18:16]]   <= 1'b1;
      keys[update[18:16]]   <= update[15:8];
      values[update[18:16]] <= update[7:0];
    end
  end

endmodule
