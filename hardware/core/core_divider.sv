// Restoring divider, one quotient bit per cycle.
//
// Hold `request` until `done`. The operands are sampled in the first cycle and
// the result is valid in the 34th, the one cycle in which `done` is high.
module core_divider (
  input  logic        clk,
  input  logic        rst,

  input  logic        request,
  input  logic [1:0]  op,             // funct3[1:0]: div, divu, rem, remu
  input  logic [31:0] a,
  input  logic [31:0] b,
  output logic        done,
  output logic [31:0] result
);

  logic        busy;
  logic [5:0]  steps_left;
  logic [31:0] divisor;
  logic [31:0] remainder;
  logic [31:0] quotient;              // the dividend shifts out as the quotient shifts in
  logic        want_remainder;
  logic        negate;

  logic        a_negative, b_negative;
  logic [32:0] shifted, difference;
  logic        fits;
  logic [31:0] magnitude;

  assign a_negative = a[31] && !op[0];
  assign b_negative = b[31] && !op[0];

  assign shifted    = {remainder, quotient[31]};
  assign difference = shifted - {1'b0, divisor};
  assign fits       = !difference[32];

  assign done       = busy && steps_left == 6'd0;
  assign magnitude  = want_remainder ? remainder : quotient;
  assign result     = negate ? -magnitude : magnitude;

  always_ff @(posedge clk) begin
    if (rst) begin
      busy           <= 1'b0;
      steps_left     <= '0;
      divisor        <= '0;
      remainder      <= '0;
      quotient       <= '0;
      want_remainder <= 1'b0;
      negate         <= 1'b0;
    end else if (done) begin
      busy <= 1'b0;
    end else if (busy) begin
      steps_left <= steps_left - 6'd1;
      remainder  <= fits ? difference[31:0] : shifted[31:0];
      quotient   <= {quotient[30:0], fits};
    end else if (request) begin
      busy           <= 1'b1;
      steps_left     <= 6'd32;
      divisor        <= b_negative ? -b : b;
      remainder      <= '0;
      quotient       <= a_negative ? -a : a;
      want_remainder <= op[1];
      // Division by zero gives all ones whatever the sign of the dividend.
      negate         <= op[1] ? a_negative : a_negative != b_negative && b != 32'd0;
    end
  end

endmodule
