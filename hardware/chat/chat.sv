// A core and a device that talk now and then: the example for running ahead.
module chat #(
  parameter int REQUESTS = 1000,
  parameter int GAP      = 2000,        // about this many cycles between two requests
  parameter bit NOISE    = 1'b0,        // the data wires toggle while nothing is valid
  parameter bit BUSY     = 1'b0,        // the link also carries a new value each way in every cycle
  parameter     FIRMWARE = "hardware/firmware/images/chat.hex"
) (
  input logic clk,
  input logic rst
);

  logic        request_valid, request_ready, reply_valid;
  logic [31:0] request_data, reply_data;
  logic [7:0]  ping, pong;

  chat_processor #(.GAP(GAP), .NOISE(NOISE), .BUSY(BUSY), .FIRMWARE(FIRMWARE)) u_processor (.*);
  chat_device #(.REQUESTS(REQUESTS), .NOISE(NOISE), .BUSY(BUSY)) u_device (.*);

endmodule
