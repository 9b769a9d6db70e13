// Makes two reliable streams of bytes out of a UART. The format is in docs/fpga-shell.md.
//
// The host sends a request, and the board answers it. A request that comes again is answered again, from the buffer,
// and is not carried out twice. So all timeouts are the host's, and an idle board holds still.
module emu_link #(
  parameter CLOCKS_PER_BIT = 4
) (
  input  wire        clk,
  input  wire        rx,
  output wire        tx,

  output wire        rst,              // at power-up, and when the host says hello
  input  wire        busy,             // more may soon come for the reply
  input  wire [15:0] step,             // goes in each reply, as it was after the reply's last byte

  // The request's bytes, in at most every second cycle.
  output reg         request_valid = 1'b0,
  input  wire        request_ready,
  output wire [7:0]  request_data,

  input  wire        reply_valid,
  output wire        reply_ready,
  input  wire [7:0]  reply_data
);

  localparam [7:0]  FLAG    = 8'h7e;
  localparam [7:0]  ESCAPE  = 8'h7d;
  localparam [7:0]  FLIP    = 8'h20;
  localparam [31:0] RESIDUE = 32'hdebb20e3;    // of a frame that ends with its own CRC

  // From HEADER on, each state sends something.
  localparam [3:0] START     = 4'd0;
  localparam [3:0] LISTEN    = 4'd1;
  localparam [3:0] RECEIVE   = 4'd2;
  localparam [3:0] WORK      = 4'd3;
  localparam [3:0] HEADER    = 4'd4;
  localparam [3:0] STEP_LOW  = 4'd5;
  localparam [3:0] STEP_HIGH = 4'd6;
  localparam [3:0] PAYLOAD   = 4'd7;
  localparam [3:0] CRC_FIRST = 4'd8;
  localparam [3:0] CRC_LAST  = 4'd11;
  localparam [3:0] CLOSE     = 4'd12;

  reg [3:0] state = START;

  assign rst = state == START;

  // ---- Bytes from the host ----

  wire       heard;
  wire [7:0] heard_raw;
  reg        heard_escape = 1'b0;
  reg        deaf         = 1'b0;      // the present frame began while the board was not listening

  emu_uart_rx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) receiver (.clk(clk), .rx(rx), .valid(heard), .data(heard_raw));

  wire       listening  = state == LISTEN || state == RECEIVE;
  wire       heard_flag = heard && heard_raw == FLAG;
  wire       heard_data = heard && heard_raw != FLAG && heard_raw != ESCAPE && listening && !deaf;
  wire [7:0] heard_byte = heard_escape ? heard_raw ^ FLIP : heard_raw;

  always @(posedge clk) begin
    if (heard) begin
      heard_escape <= heard_raw == ESCAPE;
      deaf         <= !heard_flag && (deaf || !listening);
    end
  end

  // ---- One block RAM: the request in its lower half, and the reply in its upper ----

  (* no_rw_check *)
  reg [7:0] buffer [0:511];
  reg [7:0] buffered;
  reg [7:0] request_length = 8'd0;     // with the CRC; 255 means too long
  reg [7:0] reply_length   = 8'd0;
  reg [7:0] read_at        = 8'd0;

  wire working      = state == WORK;
  wire request_grew = heard_data && state == RECEIVE && request_length != 8'd255;
  wire reply_grew   = reply_valid && reply_ready;

  always @(posedge clk) begin
    if (request_grew || reply_grew) buffer[working ? {1'b1, reply_length} : {1'b0, request_length}] <= working ? reply_data : heard_byte;
    buffered <= buffer[{!working, read_at}];
  end

  // ---- The reply goes once the request is done, and the board is quiet, or the reply is full or overdue ----

  reg  [3:0]  quiet_for  = 4'd0;
  reg  [11:0] worked_for = 12'd0;

  wire request_done = read_at + 8'd4 == request_length;
  wire quiet        = &quiet_for;
  wire overdue      = worked_for[11];
  wire reply_full   = reply_length == 8'd255;
  wire work_done    = request_done && (quiet || reply_full || overdue);

  assign request_data = buffered;
  assign reply_ready  = working && !reply_full;

  always @(posedge clk) begin
    request_valid <= working && !request_done && !(request_valid && request_ready);

    if (!working || !request_done || busy) quiet_for <= 4'd0;
    else quiet_for <= quiet_for + 4'd1;

    if (!working || !request_done) worked_for <= 12'd0;
    else worked_for <= worked_for + 12'd1;
  end

  // ---- Bytes to the host ----

  reg  [5:0]  asked       = 6'd0;      // the number of the request that is coming in; 0 is hello
  reg  [5:0]  answered    = 6'd0;      // that of the reply in the buffer
  reg         unfinished  = 1'b0;      // the board was not quiet when it replied
  reg  [15:0] reply_step  = 16'd0;
  reg         greeted     = 1'b0;
  reg         sent_escape = 1'b0;
  reg  [31:0] crc         = 32'd0;
  reg  [7:0]  outgoing;
  wire        line_free;

  always @* begin
    case (state)
      HEADER:    outgoing = {unfinished, 1'b0, answered};
      STEP_LOW:  outgoing = reply_step[7:0];
      STEP_HIGH: outgoing = reply_step[15:8];
      PAYLOAD:   outgoing = buffered;
      default:   outgoing = ~crc[7:0];
    endcase
  end

  wire payload_done = state == PAYLOAD && read_at == reply_length;
  wire sending      = state >= HEADER && !payload_done;
  wire sends_flag   = state == CLOSE;
  wire sends_escape = !sends_flag && !sent_escape && (outgoing == FLAG || outgoing == ESCAPE);
  wire sent         = sending && line_free && !sends_escape;

  emu_uart_tx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) transmitter (
    .clk(clk), .tx(tx), .valid(sending), .ready(line_free),
    .data(sends_flag ? FLAG : sends_escape ? ESCAPE : sent_escape ? outgoing ^ FLIP : outgoing)
  );

  always @(posedge clk) begin
    if (sending && line_free) sent_escape <= sends_escape;
  end

  // ---- CRC-32, shared by both directions. Given its own low byte, it shifts down by one byte ----

  function [31:0] crc_after(input [31:0] earlier, input [7:0] next);
    integer i;
    begin
      crc_after = earlier ^ {24'd0, next};
      for (i = 0; i < 8; i = i + 1) crc_after = (crc_after >> 1) ^ (crc_after[0] ? 32'hedb88320 : 32'd0);
    end
  endfunction

  wire sends_crc = state >= CRC_FIRST && state <= CRC_LAST;

  always @(posedge clk) begin
    if (rst || working || sends_flag || (listening && heard_flag)) crc <= 32'hffffffff;
    else if (heard_data || sent) crc <= crc_after(crc, listening ? heard_byte : sends_crc ? crc[7:0] : outgoing);
  end

  // ---- The exchange ----

  wire intact = crc == RESIDUE && request_length >= 8'd4 && request_length != 8'd255;

  always @(posedge clk) begin
    if (request_grew) request_length <= request_length + 8'd1;
    if (reply_grew) reply_length <= reply_length + 8'd1;

    case (state)
      START: state <= greeted ? WORK : LISTEN;

      LISTEN: begin
        request_length <= 8'd0;
        read_at        <= 8'd0;
        if (heard_data) begin
          asked <= heard_byte[5:0];
          state <= RECEIVE;
        end
      end

      RECEIVE: begin
        if (heard_flag) begin
          if (!intact) begin
            // A lone flag asks for the request again.
            state <= CLOSE;
          end else if (asked != 6'd0 && !greeted) begin
            state <= LISTEN;
          end else if (asked != 6'd0 && asked == answered) begin
            state <= HEADER;
          end else begin
            greeted      <= 1'b1;
            answered     <= asked;
            reply_length <= 8'd0;
            state        <= asked == 6'd0 ? START : WORK;
          end
        end
      end

      WORK: begin
        if (request_valid && request_ready) read_at <= read_at + 8'd1;
        if (work_done) begin
          unfinished <= !quiet;
          reply_step <= step;
          read_at    <= 8'd0;
          state      <= HEADER;
        end
      end

      PAYLOAD: begin
        if (payload_done) state <= CRC_FIRST;
        else if (sent) read_at <= read_at + 8'd1;
      end

      default: begin
        if (sent) state <= state == CLOSE ? LISTEN : state + 4'd1;
      end
    endcase
  end

endmodule
