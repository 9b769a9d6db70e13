using System.Numerics;
using System.Text;
using Emu.Frontend.Lowering;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;

namespace Emu.Frontend.Tests.Lowering;

/// <summary>Netlists written out in place, for what no Verilog gives. Apostrophes stand for quotes.</summary>
public sealed class JsonTests
{
    private const string Ports = """
        'ports': {
          'a': { 'direction': 'input', 'bits': [2, 3, 4] },
          'b': { 'direction': 'input', 'bits': [5, 6, 7] },
          'y': { 'direction': 'output', 'bits': [8, 9, 10] } }
        """;

    private const string Signed = "'A_SIGNED': 1, 'B_SIGNED': 1";
    private const string Binary = "'A': [2, 3, 4], 'B': [5, 6, 7], 'Y': [8, 9, 10]";

    public static TheoryData<string, int, string> Faults { get; } = new()
    {
        { "[1, 2", 301, "" },
        { "{ 'creator': 'Yosys' }", 301, "\"modules\" is missing" },
        { OneCell("$add", "", "'A': [2], 'Y': [8]"), 301, "has no port B" },
        { OneCell("$add", "", "'A': ['q'], 'B': [2], 'Y': [8]"), 301, "is not a bit" },
        { OneCell("$mux", "", "'A': [2], 'B': [3, 4], 'S': [5], 'Y': [8]"), 301, "wrong width" },
        { OneCell("top", "", ""), 301, "contains itself" },
        { "{ 'modules': { 'tip': {} } }", 302, "did you mean 'tip'?" },
        { OneCell("vendor_ram", "", ""), 304, "a.v:7" },
        { OneCell("$anyseq", "", "'Y': [8]"), 305, "a.v:7" },
        { OneCell("$fsm", "", "'CTRL_OUT': [8]"), 305, "$fsm" },
        { OneCell("$memwr_v2", "'MEMID': 'm', 'PORTID': 0", "'ADDR': [2], 'DATA': [3], 'EN': [4], 'CLK': ['x']"), 306, "'m'" },
        { OneCell("$memrd", "'MEMID': 'm'", "'ADDR': [2], 'DATA': [8]").Replace("'size': 2", "'size': 8, 'start_offset': -2", StringComparison.Ordinal), 308, "'m'" },
        { $"{{ 'modules': {{ {string.Concat(Enumerable.Range(0, 40).Select(Doubling))} 'm40': {{}}, 'top': {{ 'cells': {{ 'u': {{ 'type': 'm0' }} }} }} }} }}", 307, "'top'" },
    };

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_netlist_that_cannot_be_emulated_is_refused(string json, int code, string mention)
    {
        var refusal = Assert.Single(Assert.Throws<RefusalException>(() => Lower(json)).Diagnostics);

        Assert.Equal(code, refusal.Code);
        Assert.Contains(mention, refusal.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Two_possible_tops_are_refused() =>
        Assert.Equal(303, Assert.Throws<RefusalException>(() => Lower("{ 'modules': { 'a': {}, 'b': {} } }", new LoweringOptions())).Diagnostics[0].Code);

    [Fact]
    public void Floored_division_rounds_down()
    {
        AssertComputes(OneCell("$divfloor", Signed, Binary), (a, b) => b == 0 ? 0 : (int)Math.Floor((double)Sign(a) / Sign(b)));
        AssertComputes(OneCell("$modfloor", Signed, Binary), (a, b) => b == 0 ? 0 : Sign(a) - (Sign(b) * (int)Math.Floor((double)Sign(a) / Sign(b))));
    }

    [Fact]
    public void A_signed_shift_goes_either_way() =>
        AssertComputes(OneCell("$shift", "'B_SIGNED': 1", Binary), (a, b) => Sign(b) < 0 ? a << -Sign(b) : a >> b);

    [Fact]
    public void Tables_and_sums_of_products_are_looked_up()
    {
        AssertComputes(OneCell("$lut", "'LUT': '11101000'", "'A': [2, 3, 4], 'Y': [8]"), (a, _) => int.PopCount(a) / 2);
        AssertComputes(OneCell("$sop", "'DEPTH': 2, 'TABLE': '100000000110'", "'A': [2, 3, 4], 'Y': [8]"), (a, _) => a % 4 == 1 || a >= 4 ? 1 : 0);
    }

    [Fact]
    public void A_lookahead_unit_gives_the_carries_of_a_sum() => AssertComputes(
        OneCell("$lcu", "", "'P': [2, 3, 4], 'G': [5, 6, 7], 'CI': ['1'], 'CO': [8, 9, 10]"),
        (propagate, generate) => (((propagate | generate) + generate + 1) ^ (propagate | generate) ^ generate) >> 1);

    [Fact]
    public void Compound_gates_compute_their_names()
    {
        const string Pins = "'A': [2], 'B': [3], 'C': [4], 'D': [5], 'S': [6], 'Y': [8]";
        (string Type, Func<bool, bool, bool, bool, bool, bool> Function)[] gates =
        [
            ("$_NAND_", (a, b, _, _, _) => !(a && b)),
            ("$_NOR_", (a, b, _, _, _) => !(a || b)),
            ("$_ANDNOT_", (a, b, _, _, _) => a && !b),
            ("$_ORNOT_", (a, b, _, _, _) => a || !b),
            ("$_NMUX_", (a, b, _, _, s) => !(s ? b : a)),
            ("$_AOI3_", (a, b, c, _, _) => !((a && b) || c)),
            ("$_OAI3_", (a, b, c, _, _) => !((a || b) && c)),
            ("$_AOI4_", (a, b, c, d, _) => !((a && b) || (c && d))),
            ("$_OAI4_", (a, b, c, d, _) => !((a || b) && (c || d))),
        ];
        foreach (var (type, function) in gates)
        {
            AssertComputes(OneCell(type, "", Pins), (a, b) => function((a & 1) != 0, (a & 2) != 0, (a & 4) != 0, (b & 1) != 0, (b & 2) != 0) ? 1 : 0);
        }
    }

    [Fact]
    public void A_chain_of_logic_may_be_very_long()
    {
        const int Length = 100_000;
        var cells = Enumerable.Range(0, Length).Select(index =>
            $"'${Length - index}': {{ 'type': '$_XOR_', 'connections': {{ 'A': [{(index == 0 ? 2 : 19 + index)}], 'B': [5], 'Y': [{(index == Length - 1 ? 8 : 20 + index)}] }} }}");

        AssertComputes($"{{ 'modules': {{ 'top': {{ {Ports}, 'cells': {{ {string.Join(',', cells)} }} }} }} }}", (a, _) => a & 1);
    }

    [Fact]
    public void What_has_no_first_value_is_reported()
    {
        var design = Lower("""
            { 'modules': { 'top': {
              'memories': { 'm': { 'width': 2, 'size': 1000000000, 'start_offset': 4 } },
              'netnames': { 'q': { 'bits': [2, 3, 4], 'attributes': { 'init': '1x0' } } },
              'cells': {
                '$1': { 'type': '$dff', 'connections': { 'CLK': ['0'], 'D': [2, 3, 4], 'Q': [2, 3, 4] } },
                '$2': { 'type': '$meminit', 'parameters': { 'MEMID': '\\m' }, 'connections': { 'ADDR': ['1', '0', '1'], 'DATA': ['1', '0', 'x', 'x', '0', '0'] } } } } } }
            """);

        Assert.Equal(("q", new BigInteger(4)), (design.Netlist.Registers[0].Name, design.Netlist.Registers[0].Initial));
        Assert.Equal(2, Assert.Single(design.UninitialisedBits));
        Assert.Equal([new RowRange(0, 0, 1), new RowRange(0, 2, 1), new RowRange(0, 4, 999_999_996)], design.UninitialisedRows.ToArray());
        Assert.Equal(1, Assert.Single(design.Netlist.Memories[0].Contents.Segments).Address);
    }

    [Fact]
    public void The_ports_of_a_host_module_become_ports_of_the_netlist()
    {
        var netlist = Lower(
            $$"""
            { 'modules': {
              'dram': { 'attributes': { 'blackbox': 1 }, {{Ports}} },
              'top': { 'cells': { 'u': { 'type': 'dram', 'connections': { 'a': [2, 3, 4], 'y': [2, 3, 4] } } } } } }
            """,
            new LoweringOptions { HostModules = ["dram"] }).Netlist;

        Assert.Equal(("u.y", 1), (Assert.Single(netlist.Inputs).Name, netlist.Inputs[0].Origin.Scope));
        Assert.Equal([("u.a", CellKind.Input), ("u.b", CellKind.Constant)], netlist.Outputs.Select(output => (output.Name, netlist[output.Net].Kind)));
    }

    private static int Sign(int value) => value < 4 ? value : value - 8;

    private static string Doubling(int level) => $"'m{level}': {{ 'cells': {{ 'a': {{ 'type': 'm{level + 1}' }}, 'b': {{ 'type': 'm{level + 1}' }} }} }},";

    private static string OneCell(string type, string parameters, string connections) => $$"""
        { 'modules': { 'top': { {{Ports}}, 'memories': { 'm': { 'width': 1, 'size': 2 } }, 'cells': {
          'c': { 'type': '{{type}}', 'attributes': { 'src': 'a.v:7.1-7.9' }, 'parameters': { {{parameters}} }, 'connections': { {{connections}} } } } } } }
        """;

    private static LoweredDesign Lower(string json, LoweringOptions? options = null) =>
        DesignLowering.Lower(Encoding.UTF8.GetBytes(json.Replace('\'', '"')), options ?? new LoweringOptions { Top = "top" }, new NoTasks(), SilentReporter.Instance);

    private static void AssertComputes(string json, Func<int, int, int> function)
    {
        using var engine = new Interpreter(Lower(json).Netlist);
        for (int inputs = 0; inputs < 64; inputs++)
        {
            engine.SetInput(0, [(ulong)inputs % 8]);
            engine.SetInput(1, [(ulong)inputs / 8]);
            Assert.Equal((inputs, function(inputs % 8, inputs / 8) & 7), (inputs, (int)engine.Evaluate(0)[0]));
        }
    }

    private sealed class NoTasks : ITaskDecoder
    {
        public void Decode(TaskCall task, NetlistBuilder builder) => Assert.Fail("These netlists have no tasks.");
    }
}
