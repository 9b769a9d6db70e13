using Emu.Netlists;

namespace Emu.Frontend.Tests.Lowering;

/// <summary>Each test runs on the kept hierarchy, and on the flat netlist that a hierarchical reference forces.</summary>
public sealed class HierarchyTests
{
    public static TheoryData<bool> Flatness { get; } = [false, true];

    [Theory]
    [MemberData(nameof(Flatness))]
    public void Everything_keeps_its_instance_name_and_line(bool flat)
    {
        var netlist = new Trial($$"""
            module unit(input clk, input [7:0] d, output reg [7:0] q);
              reg [7:0] rows [4:7];
              wire [7:0] product = d * q;
              always @(posedge clk) if (d[0]) q <= product; else rows[d[2:0]] <= d;
            endmodule
            module top(input clk, input [7:0] d, output [7:0] y);
              for (genvar i = 0; i < 2; i++) begin : g_unit
                wire [7:0] q;
                unit u_unit(.clk, .d(d - q), .q);
              end
              assign y = {{(flat ? "g_unit[1].u_unit.product" : "g_unit[1].q")}};
            endmodule
            """).Load();

        string[] units = ["g_unit[0].u_unit", "g_unit[1].u_unit"];
        Assert.Equal([new Scope("top", -1, "top"), .. units.Select(name => new Scope(name, 0, "unit"))], netlist.Scopes.ToArray());
        Assert.Equal([("q", 1), ("q", 2)], netlist.Registers.Select(register => (register.Name, register.Origin.Scope)));
        Assert.Equal([("rows", 1, 4L), ("rows", 2, 4L)], netlist.Memories.Select(memory => (memory.Name, memory.Origin.Scope, memory.FirstIndex)));
        Assert.Equal([(1, 3), (2, 3)], Places(CellKind.Multiply));
        Assert.Equal([(1, 4), (2, 4)], Places(CellKind.Mux));
        Assert.Contains((0, 9), Places(CellKind.Subtract));
        var signals = netlist.Signals.Select(signal => netlist.PathOf(signal.Origin.Scope, signal.Name)).ToHashSet();
        Assert.Superset(new HashSet<string> { "y", "g_unit[0].q", "g_unit[1].u_unit.product" }, signals);
        Assert.DoesNotContain(signals, name => name.Contains('$', StringComparison.Ordinal));

        IEnumerable<(int, int)> Places(CellKind kind) =>
            Trial.LogicOf(netlist).Where(cell => cell.Kind == kind).Select(cell => (cell.Origin.Scope, cell.Origin.Span.Line)).Distinct().Order();
    }

    [Theory]
    [MemberData(nameof(Flatness))]
    public void Prints_come_in_the_order_of_the_source(bool flat)
    {
        string output = new Trial($$"""
            module say(input clk, input [7:0] id); wire seen = id[0]; always @(posedge clk) $write("%0d ", id); endmodule
            module top(input clk);
              always @(posedge clk) $write("first ");
              say z(clk, 8'd100);
              for (genvar i = 0; i < 11; i += 5) begin : g
                say b(clk, 8'(i));
                say a(clk, 8'(i + 1));
              end
              always @(posedge clk) $write("last %b", {{(flat ? "z.seen" : "1'b0")}});
            endmodule
            """) { Cycles = 1 }.Emulate();

        Assert.Equal("first 100 0 1 5 6 10 11 last 0", output);
    }

    [Theory]
    [MemberData(nameof(Flatness))]
    public void Repeated_instances_come_out_alike_whatever_their_inputs_are(bool flat)
    {
        var netlist = new Trial($$"""
            module tile(input clk, input rst_n, input [7:0] id, input [7:0] from_left, from_right, output [7:0] right, left, output reg [7:0] q = 0);
              reg [7:0] mixed, rows [0:3];
              reg open;
              initial for (int i = 0; i < 4; i++) rows[i] = 0;
              always @* begin mixed = q ^ from_left; for (int i = 0; i < 120; i++) mixed = (mixed + id) ^ (q + i); end
              always @* if (!clk) open = mixed[2] | id[0];
              wire gated = clk & open;
              always @(posedge gated or negedge rst_n) if (!rst_n) q <= 0; else q <= mixed + from_right + rows[q[1:0]] + 8'd1;
              always @(posedge clk) rows[id[1:0]] <= mixed;
              assign right = q * 8'd3, left = q * 8'd5 + id;
            endmodule
            module top(input clk, input rst_n);
              wire [7:0] right [0:4], left [0:4], q [0:4];
              genvar i;
              for (i = 0; i < 5; i = i + 1) begin : g
                tile u(clk, rst_n, 8'(i), right[(i + 4) % 5], left[(i + 1) % 5], right[i], left[i], q[i]);
              end
              always @(posedge clk) $display("%h %h", q[0], {{(flat ? "g[4].u.q" : "q[4]")}});
            endmodule
            """) { Resets = [new("rst_n", false, 2)] }.AssertAgreesWithIcarus();

        Assert.Contains(CellKind.Boundary.ToString(), Shape(1), StringComparison.Ordinal);
        Assert.All(Enumerable.Range(2, 4), scope => Assert.Equal(Shape(1), Shape(scope)));

        // The cells of an instance, with its own nets numbered from zero. What crosses a boundary does not count.
        string Shape(int scope)
        {
            var own = Enumerable.Range(0, netlist.Cells.Length).Where(index => netlist.Cells[index].Origin.Scope == scope).ToList();
            return string.Join('\n', own.Select(index => netlist.Cells[index]).Select(cell =>
                $"{cell.Kind} {cell.Width} {(cell.Kind == CellKind.Boundary ? "" : string.Join(' ', cell.Inputs.Select(Name)))}"));

            string Name(NetId net) => netlist[net].Kind == CellKind.Constant ? $"{netlist[net].Value}" : $"%{own.IndexOf(net.Index)}";
        }
    }
}
