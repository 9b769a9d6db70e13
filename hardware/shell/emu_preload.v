// Puts COUNT tokens before a stream, the first in the lowest bits of TOKENS.
module emu_preload #(
  parameter WIDTH = 1,
  parameter COUNT = 1,
  parameter [WIDTH*COUNT-1:0] TOKENS = 0
) (
  input  wire             clk,
  input  wire             rst,

  input  wire             s_tvalid,
  output wire             s_tready,
  input  wire [WIDTH-1:0] s_tdata,

  output wire             m_tvalid,
  input  wire             m_tready,
  output reg  [WIDTH-1:0] m_tdata
);

  localparam BITS = $clog2(COUNT + 1);

  reg [BITS-1:0] given = 0;
  integer        each;

  wire passes = given == COUNT[BITS-1:0];

  assign s_tready = passes && m_tready;
  assign m_tvalid = !passes || s_tvalid;

  always @* begin
    m_tdata = s_tdata;
    for (each = 0; each < COUNT; each = each + 1)
      if (given == each[BITS-1:0]) m_tdata = TOKENS[each*WIDTH +: WIDTH];
  end

  always @(posedge clk) begin
    if (rst) given <= 0;
    else if (!passes && m_tready) given <= given + 1'b1;
  end

endmodule
