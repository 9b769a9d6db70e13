// Carries out the host's commands, which may be split over requests at any byte.
module emu_commands #(
  parameter                INLETS  = 1,
  parameter [16*INLETS-1:0] LENGTHS = 1     // the bytes in each inlet's token
) (
  input  wire              clk,
  input  wire              rst,

  input  wire              request_valid,
  output wire              request_ready,
  input  wire [7:0]        request_data,

  // Steps are taken up to the horizon. It wraps, as the count of steps does.
  output reg  [15:0]       horizon = 16'd0,

  // A run of tokens: first each byte of the token, in `request_data`, and then the run's length.
  input  wire [INLETS-1:0] inlet_free,
  output wire [INLETS-1:0] inlet_shift,
  output wire [INLETS-1:0] inlet_start,
  output wire [15:0]       run_length,

  output wire              state_asked,
  output wire              state_write,
  input  wire              state_last
);

  localparam [7:0] SET_HORIZON = 8'd0;
  localparam [7:0] READ_STATE  = 8'd1;
  localparam [7:0] LOAD_STATE  = 8'd2;
  localparam [7:0] FIRST_INLET = 8'd3;

  localparam [2:0] COMMAND     = 3'd0;
  localparam [2:0] TOKEN       = 3'd1;
  localparam [2:0] NUMBER_LOW  = 3'd2;
  localparam [2:0] NUMBER_HIGH = 3'd3;
  localparam [2:0] STATE       = 3'd4;

  function integer longest(input [16*INLETS-1:0] lengths);
    integer i;
    begin
      longest = 1;
      for (i = 0; i < INLETS; i = i + 1) if ({16'd0, lengths[16*i +: 16]} > longest) longest = {16'd0, lengths[16*i +: 16]};
    end
  endfunction

  localparam BITS = $clog2(longest(LENGTHS) + 1);

  reg [2:0]        expecting  = COMMAND;
  reg [INLETS-1:0] chosen     = 0;          // none, for the horizon
  reg [BITS-1:0]   bytes_left = 0;
  reg [7:0]        low        = 8'd0;

  wire taken = request_valid && request_ready;

  // The host's credit says that the chosen inlet is free, or about to be.
  assign request_ready = expecting != TOKEN || |(chosen & inlet_free);
  assign inlet_shift   = taken && expecting == TOKEN ? chosen : 0;
  assign inlet_start   = taken && expecting == NUMBER_HIGH ? chosen : 0;
  assign run_length    = {request_data, low};
  assign state_asked   = taken && expecting == COMMAND && request_data == READ_STATE;
  assign state_write   = taken && expecting == STATE;

  integer inlet;

  always @(posedge clk) begin
    if (rst) begin
      expecting <= COMMAND;
      horizon   <= 16'd0;
    end else if (taken) begin
      case (expecting)
        COMMAND: begin
          chosen <= 0;
          if (request_data == SET_HORIZON) expecting <= NUMBER_LOW;
          if (request_data == LOAD_STATE) expecting <= STATE;
          for (inlet = 0; inlet < INLETS; inlet = inlet + 1) begin
            if (request_data == FIRST_INLET + inlet[7:0]) begin
              chosen[inlet] <= 1'b1;
              bytes_left    <= LENGTHS[16*inlet +: BITS];
              expecting     <= TOKEN;
            end
          end
        end

        TOKEN: begin
          bytes_left <= bytes_left - 1'b1;
          if (bytes_left == 1) expecting <= NUMBER_LOW;
        end

        NUMBER_LOW: begin
          low       <= request_data;
          expecting <= NUMBER_HIGH;
        end

        NUMBER_HIGH: begin
          if (chosen == 0) horizon <= {request_data, low};
          expecting <= COMMAND;
        end

        default: begin
          if (state_last) expecting <= COMMAND;
        end
      endcase
    end
  end

endmodule
