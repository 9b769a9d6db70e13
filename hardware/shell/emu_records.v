// Visits a row of records round and round, and copies those that are offered into the reply.
module emu_records #(
  parameter                  RECORDS = 1,
  parameter                  BYTES   = 1,
  parameter [32*RECORDS-1:0] ENDS    = 1      // where each record ends in `contents`, and the next begins
) (
  input  wire               clk,
  input  wire               rst,

  input  wire [8*BYTES-1:0] contents,
  input  wire [RECORDS-1:0] offered,
  input  wire [RECORDS-1:0] goes_on,          // the record's last byte is to be read once more after this time
  output wire [RECORDS-1:0] sending,
  output wire [RECORDS-1:0] last_read,        // its last byte is being read; at most in every second cycle
  output wire               round_done,       // all that was read in this round is in the reply
  output wire               busy,

  output reg                reply_valid = 1'b0,
  input  wire               reply_ready,
  output reg  [7:0]         reply_data
);

  localparam RECORD_BITS = $clog2(RECORDS + 1);
  localparam BYTE_BITS   = $clog2(BYTES + 1);

  reg [RECORD_BITS-1:0] record   = 0;         // after the last comes one visit to none
  reg [BYTE_BITS-1:0]   position = 0;
  reg                   copying  = 1'b0;

  wire [RECORDS-1:0]    visited = {{RECORDS - 1{1'b0}}, 1'b1} << record;
  wire [32*RECORDS+31:0] ends   = {32'd0, ENDS};
  wire [BYTE_BITS-1:0]  stop    = ends[32*record +: BYTE_BITS];
  wire [BYTE_BITS-1:0]  next    = position + 1'b1;

  // With nothing on offer it rests at the first record, so an idle board holds still.
  wire moves = !reply_valid && reply_ready && (copying || record != 0 || |offered);

  assign sending    = copying ? visited : 0;
  assign last_read  = moves && next == stop ? sending : 0;
  assign round_done = moves && record == RECORDS[RECORD_BITS-1:0];
  assign busy       = reply_valid || copying || record != 0 || |offered;

  always @(posedge clk) begin
    if (!reply_valid) reply_data <= contents[8*position +: 8];
    reply_valid <= !rst && (reply_valid ? !reply_ready : moves && copying);

    if (rst || round_done) begin
      record   <= 0;
      position <= 0;
      copying  <= 1'b0;
    end else if (moves) begin
      if (!copying && |(offered & visited)) begin
        copying <= 1'b1;
      end else if (copying && next != stop) begin
        position <= next;
      end else if (!(|(goes_on & sending))) begin
        record   <= record + 1'b1;
        position <= stop;
        copying  <= 1'b0;
      end
    end
  end

endmodule
