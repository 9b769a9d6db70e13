// Folds each request into a CRC-32, a byte in each cycle, and replies with the result.
// It prints that now and then, and ends the run after the last request.
module chat_device #(
  parameter int REQUESTS = 1000,
  parameter bit NOISE    = 1'b0,
  parameter bit BUSY     = 1'b0
) (
  input  logic        clk,
  input  logic        rst,

  input  logic        request_valid,
  output logic        request_ready,
  input  logic [31:0] request_data,
  output logic        reply_valid,
  output logic [31:0] reply_data,
  input  logic [7:0]  ping,
  output logic [7:0]  pong
);

  logic [31:0] crc, crc_next, served;
  logic [1:0]  byte_number;

  always_comb begin
    crc_next = crc;
    for (int i = 0; i < 8; i++) crc_next = (crc_next >> 1) ^ ((crc_next & 32'd1) * 32'hedb8_8320);
  end

  always_ff @(posedge clk) begin
    if (rst) begin
      request_ready             <= 1'b1;
      {reply_valid, pong}       <= '0;
      {reply_data, crc, served} <= '0;
      byte_number               <= '0;
    end else begin
      reply_valid <= 1'b0;
      if (NOISE) reply_data <= reply_data * 32'd5 + 32'd1;
      if (BUSY) pong <= pong + {ping[6:0], 1'b1};

      if (request_valid && request_ready) begin
        crc           <= crc ^ request_data ^ 32'(pong);
        request_ready <= 1'b0;
      end else if (!request_ready) begin
        crc         <= crc_next;
        byte_number <= byte_number + 2'd1;
        if (byte_number == 2'd3) begin
          request_ready <= 1'b1;
          reply_valid   <= 1'b1;
          reply_data    <= crc_next;
          served        <= served + 32'd1;
        end
      end

      if (reply_valid && (served[7:0] == 8'd0 || served == REQUESTS)) $display("%0d requests: crc %h", served, crc);
      if (reply_valid && served == REQUESTS) $finish;
    end
  end

endmodule
