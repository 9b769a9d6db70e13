// What a relay station and a FIFO promise, whatever their two sides do. Each output is to be proved always 1.
// DEPTH 0 stands for the relay station. docs/fpga-shell.md gives the commands.
module queue_proof #(
  parameter int WIDTH = 2,
  parameter int DEPTH = 0
) (
  input  logic             clk,
  input  logic             rst,
  input  logic             s_tvalid,
  input  logic [WIDTH-1:0] s_tdata,
  input  logic             m_tready,

  output logic             no_repeat,     // it offers no token that it was not given
  output logic             no_loss,       // it offers each token as soon as its latency allows
  output logic             in_order,      // what it offers is the oldest token
  output logic             capacity,      // it stops its sender when it is full, and only then
  output logic             persistent,    // after valid with stop, valid stays and the data does not change
  output logic             lemma          // ties the insides to the model, so that induction goes through
);

  localparam int SLOTS = DEPTH == 0 ? 2 : DEPTH;

  logic             s_tready, m_tvalid;
  logic [WIDTH-1:0] m_tdata;

  // The model: a list of the tokens that went in and have not come out, oldest first.
  logic [SLOTS-1:0][WIDTH-1:0] tokens, moved;
  logic [7:0]                  count = 0, kept;
  logic                        just_pushed = 0, was_stopped = 0;
  logic [WIDTH-1:0]            last_offered;

  wire push = s_tvalid && s_tready;
  wire pop  = m_tvalid && m_tready;

  assign kept  = count - 8'(pop);
  assign moved = pop ? tokens >> WIDTH : tokens;

  always @(posedge clk) begin
    for (int i = 0; i < SLOTS; i++) tokens[i] <= push && kept == i ? s_tdata : moved[i];
    count        <= rst ? 8'd0 : kept + 8'(push);
    just_pushed  <= !rst && push;
    was_stopped  <= !rst && m_tvalid && !m_tready;
    last_offered <= m_tdata;
  end

  // Through block RAM a token takes two cycles, and otherwise one.
  wire [7:0] due = count - 8'(SLOTS > 2 && just_pushed);

  assign no_repeat  = !m_tvalid || count != 0;
  assign no_loss    = m_tvalid || due == 0;
  assign in_order   = !m_tvalid || m_tdata == tokens[0];
  assign capacity   = s_tready == (count < SLOTS);
  assign persistent = !was_stopped || (m_tvalid && m_tdata == last_offered);

  if (DEPTH == 0) begin : g_relay
    emu_relay #(.WIDTH(WIDTH)) queue (.*);
    assign lemma = count <= 2 && (count < 2 || queue.spare == tokens[1]);
  end else begin : g_fifo
    emu_fifo #(.WIDTH(WIDTH), .DEPTH(DEPTH)) queue (.*);

    if (DEPTH == 1) begin : g_slot
      assign lemma = count <= 1;
    end else if (DEPTH == 2) begin : g_relay
      assign lemma = count <= 2 && (count < 2 || queue.g_relay.relay.spare == tokens[1]);
    end else begin : g_memory
      localparam int BITS = $clog2(DEPTH);

      wire [BITS-1:0] read_at = queue.g_memory.read_at;
      wire [BITS-1:0] stored  = queue.g_memory.write_at - read_at;

      always_comb begin
        lemma = count <= DEPTH && count == 8'(queue.g_memory.count) && count == 8'(stored) + 8'(m_tvalid) && m_tvalid == (due != 0);
        for (int i = 0; i < DEPTH; i++) begin
          if (i >= m_tvalid && i < count) lemma &= queue.g_memory.slots[BITS'(read_at + i - m_tvalid)] == tokens[i];
        end
      end
    end
  end

endmodule
