// `cam` with one comparator, which looks at one row in each host cycle. After Figure 16 of Vijayaraghavan and Arvind,
// "Bounded Dataflow Networks and Latency-Insensitive Circuits".
module cam_multicycle (
  input  logic        clk,
  input  logic        rst,

  input  logic        key_tvalid,
  output logic        key_tready,
  input  logic [7:0]  key_tdata,

  input  logic        update_tvalid,
  output logic        update_tready,
  input  logic [19:0] update_tdata,

  output logic        found_tvalid,
  input  logic        found_tready,
  output logic [8:0]  found_tdata
);

  logic [7:0]  used;
  logic [15:0] rows[8];
  logic [2:0]  row;
  logic        hit, answered, steps;

  // The answer depends on the key alone, so it must not wait for the update.
  assign hit          = used[row] && rows[row][15:8] == key_tdata;
  assign found_tvalid = key_tvalid && !answered && (hit || row == 3'd7);
  assign found_tdata  = hit ? {1'b1, rows[row][7:0]} : '0;

  assign steps         = answered && key_tvalid && update_tvalid;
  assign key_tready    = steps;
  assign update_tready = steps;

  always_ff @(posedge clk) begin
    if (rst) begin
      used     <= '0;
      row      <= '0;
      answered <= 1'b0;
    end else if (steps) begin
      row      <= '0;
      answered <= 1'b0;
      if (update_tdata[19]) begin
        used[update_tdata[18:16]] <= 1'b1;
        rows[update_tdata[18:16]] <= update_tdata[15:0];
      end
    end else if (found_tvalid) begin
      answered <= found_tready;
    end else if (key_tvalid && !answered) begin
      row <= row + 3'd1;
    end
  end

endmodule
