namespace Emu.Frontend.Tests.Lowering;

/// <summary>Each kind of cell against Icarus. Results pass through two-state variables, where an unknown bit becomes 0.</summary>
public sealed class CellTests
{
    private const string Noise = """
        reg [255:0] noise = {8{32'h9e3779b9}};
        always @(posedge clk) noise <= noise * 256'h5851f42d4c957f2d_14057b7ef767814f + (noise >> 101) + 1;
        """;

    private static readonly (int A, int B, int Y)[] Shapes = [(1, 1, 1), (1, 3, 5), (7, 3, 2), (5, 9, 33), (32, 32, 32), (33, 6, 64), (64, 65, 63), (100, 7, 129)];

    /// <summary>Yosys passes that make the cells which slang does not. Between them they give nearly every kind.</summary>
    public static TheoryData<string> Flows { get; } =
    [
        "proc",
        "proc; opt -keepdc; memory -nomap",
        "proc; opt -keepdc; memory_dff; memory_share; alumacc; bmuxmap",
        "proc; opt -keepdc; alumacc; maccmap; memory_collect",
        "proc; flatten; opt -keepdc; memory; bmuxmap; pmuxtree; aigmap t:$add t:$sub t:$eq; simplemap; opt -keepdc; muxcover",
    ];

    public static TheoryData<string> Expressions { get; } =
    [
        "~a", "-a", "+a", "!a", "&a", "|a", "^a", "~^a", "~&a",
        "a & b", "a | b", "a ^ b", "a ~^ b", "a && b", "a || b",
        "a + b", "a - b", "a * b", "a / b", "a % b", "a ** $unsigned(b[0 +: 1] + 2'd2)",
        "a < b", "a <= b", "a > b", "a >= b", "a == b", "a != b", "a === b", "a !== b",
        "a << b", "a >> b", "a <<< b", "a >>> b", "b ? a : -a", "a[b]", "{b, a}", "{3{a}}",
    ];

    [Theory]
    [MemberData(nameof(Expressions))]
    public void An_operator_agrees_with_Icarus_at_every_width_and_sign(string expression)
    {
        // Icarus truncates an index to 32 bits.
        var shapes = Shapes.Where(shape => expression != "a[b]" || shape.B < 32);
        var blocks = shapes.SelectMany(shape => Enumerable.Range(0, 4).Select(signs => $$"""
            begin : g{{shape.A}}_{{shape.B}}_{{signs}}
              reg {{(signs % 2 == 0 ? "" : "signed")}} [{{shape.A - 1}}:0] a;
              reg {{(signs / 2 == 0 ? "" : "signed")}} [{{shape.B - 1}}:0] b;
              bit [{{shape.Y - 1}}:0] y;
              a = noise[5] ? noise[255:100] : {156{noise[6]} } ^ noise[9:7];
              b = noise[15] ? noise[99:20] : {80{noise[16]} } ^ noise[19:17];
              y = {{expression}};
              $display("{{shape}} {{signs}} %h %h %h", a, b, y);
            end
            """));
        new Trial($"module top(input clk); {Noise} always @(posedge clk) begin {string.Join('\n', blocks)} end endmodule").AssertAgreesWithIcarus();
    }

    [Fact]
    public void A_power_takes_negative_exponents() => new Trial($$"""
        module top(input clk);
          reg [7:0] n = 0;
          wire signed [2:0] a = n[2:0], b = n[5:3];
          bit signed [7:0] both, two;
          always @(posedge clk) begin
            n <= n + 1;
            both = a ** b;
            two = 8'sd2 ** b;
            $display("%0d %0d %0d %0d", a, b, both, two);
          end
        endmodule
        """) { Cycles = 64 }.AssertAgreesWithIcarus();

    [Fact]
    public void Variable_selects_agree_with_Icarus_in_and_out_of_range() => new Trial($$"""
        module top(input clk);
          {{Noise}}
          wire signed [7:0] at = noise[40:33];
          wire [0:69] rising = noise[169:100];
          wire [80:11] offset = noise[249:180];
          wire [4:0][12:0] rows = noise[164:100];
          wire [7:0][3:0] nibbles = noise[131:100];
          reg [69:0] written = 0;
          reg [12:0] flops [0:4];
          bit [8:0] up, down, reversed;
          bit [12:0] row, flop;
          initial for (int i = 0; i < 5; i++) flops[i] = i;
          always @(posedge clk) begin
            up = offset[at +: 9];
            down = offset[at -: 9];
            reversed = rising[at[6:0] +: 9];
            row = rows[at[2:0]];
            written[at[6:0] +: 5] <= noise[4:0];
            flops[at[5:3]] = noise[62:50];
            flop = flops[at[2:0]];
            $display("%h %h %h %h %h %h %h", up, down, reversed, row, nibbles[at[2:0]], written, flop);
          end
        endmodule
        """) { Cycles = 200 }.AssertAgreesWithIcarus();

    [Fact]
    public void No_signal_is_ever_identical_to_x() => new Trial("""
        module top(input clk);
          reg [1:0] n = 0;
          always @(posedge clk) begin
            n <= n + 1;
            $display("%b %b", n === 2'bxx, n[0] !== 1'bx);
          end
        endmodule
        """).AssertAgreesWithIcarus();

    [Fact]
    public void Memories_keep_their_offsets_contents_and_priorities() => new Trial($$"""
        module top(input clk);
          {{Noise}}
          reg [69:0] high [20:25];
          reg [7:0] around [-3:2];
          reg [3:0] table_value;
          bit [69:0] a;
          bit [7:0] b;
          initial begin
            for (int i = 20; i < 26; i++) high[i] = {i, i, i};
            high[21][67:60] = 8'hff;
            for (int i = -3; i < 3; i++) around[i] = i;
          end
          always_comb case (noise[3:0])
            0: table_value = 1; 1: table_value = 3; 2: table_value = 7; 3: table_value = 2; 4: table_value = 9;
            5: table_value = 1; 6: table_value = 2; 7: table_value = 4; 8: table_value = 11; default: table_value = 6;
          endcase
          always @(posedge clk) begin
            high[{2'b10, noise[12:10]} + 5'd3] <= noise[169:100];
            if (noise[13]) high[5'd20 + noise[15:14]][66:30] <= noise[236:200];
            around[$signed(noise[22:20])] <= noise[37:30];
            a = high[noise[44:40]];
            b = around[$signed(noise[53:50])];
            $display("%h %h %h %h", a, high[21], b, table_value);
          end
        endmodule
        """) { Cycles = 200 }.AssertAgreesWithIcarus();

    [Fact]
    public void Negative_rows_take_an_index_of_either_sign_and_any_width() => new Trial("""
        module top(input clk);
          reg [7:0] n = 0, rows [-2:5];
          initial for (int i = -2; i < 6; i++) rows[i] = 10 + i;
          always @(posedge clk) begin
            n <= n + 1;
            if (n[2:0] < 6) $display("%0d %0d %0d", rows[n[2:0]], rows[n[1:0]], rows[$signed(n[1:0])]);
          end
        endmodule
        """).AssertAgreesWithIcarus();

    [Fact]
    public void A_write_outside_a_memory_hits_no_row() => Assert.Equal(2, new Trial("""
        module top(input clk);
          typedef reg [7:0] word;
          word plain [0:15];
          reg [7:0] around [-2:5];
          reg [3:0] n = 0;
          wire signed [3:0] s = n;
          wire [3:0] last = n - 4'd1;
          initial for (int i = 0; i < 16; i++) begin plain[i] = 0; if (i < 8) around[i - 2] = 0; end
          always @(posedge clk) begin
            n <= n + 1;
            plain[s] <= n + 1;
            around[n] <= n + 1;
            $display("%0d %0d %0d %0d", plain[last], plain[15], around[-2], around[5]);
          end
        endmodule
        """).AssertAgreesWithIcarus().Memories.Length);

    [Theory]
    [MemberData(nameof(Flows))]
    public void A_synthesised_netlist_agrees_with_its_source(string flow) => new Trial("""
        module unit #(parameter W = 1) (input clk, input [W-1:0] a, b, input [1:0] s, output reg [W-1:0] y = 0);
          always @(posedge clk) case (s) 0: y <= a * b + y - a; 1: y <= a < b; 2: y <= $signed(a) >>> b[1:0]; 3: y <= a[b[1:0]] ? a - b : ~b; endcase
        endmodule
        module top(input clk);
          reg [31:0] n = 32'h1234567;
          reg [3:0] plain = 1, enabled = 2, cleared = 3, both = 4, gated = 5, async = 6, async_enabled = 7, loaded = 8, falling = 9, latch = 10;
          reg [3:0] old_row = 0, new_row = 0, reset_row = 3, address = 0;
          reg [7:0] pair = 0;
          reg live = 0, pulse = 0, low = 1, set = 0, flag = 0;
          reg [3:0] memory [0:15];
          wire [5:0] y;
          integer i;
          initial for (i = 0; i < 16; i = i + 1) memory[i] = i;
          unit #(6) u(clk, n[5:0], n[11:6], n[13:12], y);
          always @(posedge clk) begin
            n <= {n[24:0], n[31:25] ^ n[21:15] ^ n[6:0]};
            live <= 1;
            pulse <= n[2:1] == 0;
            set <= n[2:1] == 1 && !pulse;
            low <= n[4:3] != 0;
            plain <= n[3:0];
            if (n[4]) enabled <= n[8:5];
            cleared <= n[9] ? 4'd5 : n[13:10];
            if (!n[14]) both <= 4'd9; else if (n[15]) both <= n[19:16];
            if (n[20]) gated <= n[21] ? 4'd12 : n[25:22];
            if (n[0]) memory[n[4:1]] <= n[8:5];
            if (n[9]) memory[n[13:10]][2:1] <= n[15:14];
            old_row <= memory[n[19:16]];
            address <= n[4:1] ^ n[20];
            if (n[21]) reset_row <= n[22] ? 4'd1 : memory[n[26:23]];
            pair <= {memory[{n[29:27], 1'b1}], memory[{n[29:27], 1'b0}]};
            $display("%h %h %h %h %h %h %h %h %h %h %h %h %h %h %h %h", plain, enabled, cleared, both, gated, async, async_enabled,
              loaded, falling, latch, old_row, memory[address], reset_row, pair, flag, y);
          end
          always @(posedge clk or posedge pulse) if (pulse) async <= 4'd6; else async <= async + n[3:0];
          always @(posedge clk or negedge low) if (!low) async_enabled <= 4'd1; else if (n[7]) async_enabled <= n[11:8];
          always @(posedge clk or posedge pulse) if (pulse) loaded <= falling; else loaded <= n[15:12];
          always @(posedge clk or posedge pulse or posedge set) if (pulse) flag <= 0; else if (set) flag <= 1; else flag <= n[8];
          always @(negedge clk) if (live) falling <= plain ^ enabled;
          always @* if (set) latch = plain;
        endmodule
        """) { Synthesis = ["read_verilog -sv top.sv", "hierarchy -top top", .. flow.Split("; ")], Cycles = 200 }.AssertAgreesWithIcarus();
}
