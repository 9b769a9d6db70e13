// A FIFO of exactly DEPTH tokens, with no combinational path from one side to the other.
// From a depth of 2 it passes one token a cycle. From 3, its slots can be block RAM.
module emu_fifo #(
  parameter WIDTH = 1,
  parameter DEPTH = 2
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

  generate
    if (DEPTH == 1) begin : g_slot
      reg             full = 1'b0;
      reg [WIDTH-1:0] slot;

      assign s_tready = !full;
      assign m_tvalid = full;
      assign m_tdata  = slot;

      always @(posedge clk) begin
        if (!full) slot <= s_tdata;
        full <= !rst && (full ? !m_tready : s_tvalid);
      end

    end else if (DEPTH == 2) begin : g_relay
      emu_relay #(.WIDTH(WIDTH)) relay (
        .clk(clk), .rst(rst),
        .s_tvalid(s_tvalid), .s_tready(s_tready), .s_tdata(s_tdata),
        .m_tvalid(m_tvalid), .m_tready(m_tready), .m_tdata(m_tdata)
      );

    end else begin : g_memory
      localparam BITS = $clog2(DEPTH);

      // The oldest token is read ahead into `head`. So fewer than DEPTH stay in the slots, equal pointers mean
      // that none does, and no slot is read while it is written.
      (* no_rw_check *)
      reg [WIDTH-1:0] slots [0:(1 << BITS) - 1];
      reg [WIDTH-1:0] head;
      reg             head_full = 1'b0;
      reg [BITS-1:0]  write_at  = 0;
      reg [BITS-1:0]  read_at   = 0;
      reg [BITS:0]    count     = 0;

      wire push  = s_tvalid && s_tready;
      wire pop   = m_tvalid && m_tready;
      wire fetch = read_at != write_at && (!head_full || m_tready);

      assign s_tready = count != DEPTH[BITS:0];
      assign m_tvalid = head_full;
      assign m_tdata  = head;

      always @(posedge clk) begin
        if (push) slots[write_at] <= s_tdata;
        if (fetch) head <= slots[read_at];

        if (rst) begin
          head_full <= 1'b0;
          write_at  <= 0;
          read_at   <= 0;
          count     <= 0;
        end else begin
          head_full <= fetch || (head_full && !m_tready);
          if (push) write_at <= write_at + 1'b1;
          if (fetch) read_at <= read_at + 1'b1;
          if (push != pop) count <= count + {{BITS{pop}}, 1'b1};
        end
      end
    end
  endgenerate

endmodule
