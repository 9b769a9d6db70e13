// A relay station: two slots, one token a cycle, and no combinational path from one side to the other.
module emu_relay #(
  parameter WIDTH = 1
) (
  input  wire             clk,
  input  wire             rst,

  input  wire             s_tvalid,
  output wire             s_tready,
  input  wire [WIDTH-1:0] s_tdata,

  output wire             m_tvalid,
  input  wire             m_tready,
  output wire [WIDTH-1:0] m_tdata
);

  // The spare slot catches the token that is on its way when the receiver stops.
  reg             main_full  = 1'b0;
  reg             spare_full = 1'b0;
  reg [WIDTH-1:0] main;
  reg [WIDTH-1:0] spare;

  wire main_free = !main_full || m_tready;

  assign s_tready = !spare_full;
  assign m_tvalid = main_full;
  assign m_tdata  = main;

  always @(posedge clk) begin
    if (main_free) main <= spare_full ? spare : s_tdata;
    if (s_tvalid && s_tready) spare <= s_tdata;

    if (rst) begin
      main_full  <= 1'b0;
      spare_full <= 1'b0;
    end else if (main_free) begin
      main_full  <= spare_full || s_tvalid;
      spare_full <= 1'b0;
    end else if (s_tvalid) begin
      spare_full <= 1'b1;
    end
  end

endmodule
