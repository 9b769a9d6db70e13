using System.Text;

namespace Emu.Frontend.Tests.Lowering;

/// <summary>
/// A seeded design with mixed clocks, resets, latches and memories, which prints all its state. It has no races, so any
/// simulator must agree on it: blocks read registers directly, and none acts on the edges that Icarus makes at time zero.
/// </summary>
internal sealed class RandomModule
{
    private readonly Random random;
    private readonly RandomExpressions make;
    private readonly StringBuilder text = new();
    private readonly List<Variable> registers = [new("noise", 32, false)];
    private readonly List<Variable> shown = [];
    private readonly List<string> clocks = ["clk"];

    private RandomModule(int seed)
    {
        random = new Random(seed);
        make = new RandomExpressions(random);
    }

    public static Trial Of(int seed) => new RandomModule(seed).Generate();

    private Trial Generate()
    {
        List<ClockSpec> inputs = [new("clk", 10)];
        if (random.Next(3) == 0)
        {
            inputs.Add(new ClockSpec("other", make.Any([4, 5, 7, 10, 14, 20, 33])));
            clocks.Add("other");
        }

        Line($"module top({string.Join(", ", clocks.Select(clock => $"input {clock}"))}, input rst_n);");
        Line($"reg live = 0; reg [31:0] noise = {make.Constant(31)} + 1;");
        Line("always @(posedge clk) begin live <= 1; noise <= noise * 32'd1664525 + 32'd1013904223 + (noise >> 13); end");
        registers.AddRange(Enumerable.Range(0, 8).Select(index => make.NewVariable($"r{index}")));
        var initial = registers.Skip(1).ToDictionary(register => register, register => make.Constant(register.Width));
        foreach (var (register, value) in initial)
        {
            Line($"reg {register.Type} {register.Name} = {value};");
        }

        Repeat(random.Next(5), AddClock);
        Repeat(random.Next(3), AddMemory);
        Repeat(random.Next(3), AddLatch);
        Repeat(2, AddLogic);
        foreach (var (register, value) in initial)
        {
            AddProcess(register, value);
        }

        shown.AddRange(registers);
        Line($"always @(posedge clk) $display(\"{string.Join(' ', shown.Select(value => $"{value.Name}=%h"))}\", {string.Join(", ", shown.Select(value => value.Name))});");
        Line($"always @(negedge clk) if (live) $display(\"fall %h\", {make.Any(registers).Name});");
        Line("endmodule");
        return new Trial(text.ToString()) { Clocks = [.. inputs], Resets = [new ResetSpec("rst_n", false, random.Next(1, 5))], Cycles = 60 };
    }

    private static void Repeat(int count, Action<int> add)
    {
        for (int index = 0; index < count; index++)
        {
            add(index);
        }
    }

    private void Line(string line) => text.AppendLine(line);

    private string Edge() => $"{(random.Next(4) == 0 ? "negedge" : "posedge")} {(random.Next(3) == 0 ? "clk" : make.Any(clocks))}";

    private void AddClock(int index)
    {
        string name = $"c{index}";
        string parent = make.Any(clocks);
        string control = $"{name}_control";
        string enable = make.BitOf(registers);
        Line($"reg {control} = 0;");
        Line(random.Next(5) switch
        {
            0 => $"always @(posedge {parent}) if (live) {control} <= !{control}; wire {name} = {control};",
            1 => $"always @(negedge {parent}) if (live) {control} <= {enable}; wire {name} = {parent} & {control};",
            2 => $"always @(posedge {parent}) if (live) {control} <= {enable}; wire {name} = {parent} & {control};",
            3 => $"always @* if (!clk) {control} = live && noise[{random.Next(8, 32)}]; wire {name} = clk & {control};",
            _ => $"wire {name} = !{parent};",
        });
        clocks.Add(name);
    }

    private void AddMemory(int index)
    {
        var row = make.NewVariable($"m{index}_row");
        int first = make.Any([0, 0, 5, 16]);
        Line($"reg {row.Type} m{index} [{first}:{first + 7}]; reg {row.Type} {row.Name} = 0;");
        Line($"initial for (int i = 0; i < 8; i++) m{index}[{first} + i] = {make.Constant(row.Width)} + i;");
        Line($"always @({Edge()}) if (live) begin");
        Repeat(random.Next(1, 4), _ =>
        {
            int low = random.Next(row.Width);
            string part = random.Next(2) == 0 ? "" : $"[{random.Next(low, row.Width)}:{low}]";
            Line($"  if ({make.BitOf(registers)}) m{index}[{first} + {make.Index(registers, random.Next(3, 5))}]{part} <= {make.Value(registers)};");
        });
        Line("end");
        Line($"always @({Edge()}) if (live) {row.Name} <= m{index}[{first} + {make.Index(registers, 3)}];");
        registers.Add(row);
    }

    private void AddLatch(int index)
    {
        var latch = make.NewVariable($"l{index}");
        string open = make.Any(["!clk", $"!clk && {make.BitOf(registers)}", make.BitOf(registers)]);
        Line($"reg {latch.Type} {latch.Name} = 0;");
        Line($"always @* if (live && {open}) {latch.Name} = {make.Value(registers)};");
        shown.Add(latch);
    }

    private void AddLogic(int index)
    {
        var wire = make.NewVariable($"w{index}");
        Line($"wire {wire.Type} {wire.Name} = {make.Value(registers, 4)};");
        shown.Add(wire);
    }

    private void AddProcess(Variable register, string initial)
    {
        string name = register.Name;
        string body = $"if (live) {Statement(register, 2)}";
        int style = random.Next(7);
        if (style is 2 or 3 or 4)
        {
            Line($"reg {name}_clear = 0, {name}_set = 0;");
            Line($"always @({Edge()}) if (live) {{{name}_clear, {name}_set}} <= {{noise[13:12] == 0, noise[{random.Next(14, 30)} +: 2] == 0}};");
        }

        Line(style switch
        {
            0 => $"always @({Edge()}) if (!rst_n) {name} <= {initial}; else {body}",
            1 => $"always @({Edge()} or negedge rst_n) if (!rst_n) {name} <= {initial}; else {body}",
            2 => $"always @({Edge()} or posedge {name}_clear) if ({name}_clear) {name} <= {make.Constant(register.Width)}; else {body}",
            3 => $"always @({Edge()} or posedge {name}_clear) if ({name}_clear) {name}[0] <= {make.BitOf(registers)}; else {body}",
            4 => $"always @({Edge()} or posedge {name}_clear or posedge {name}_set) if ({name}_clear) {name} <= 0; else if ({name}_set) {name} <= '1; else {body}",
            _ => $"always @({Edge()}) {body}",
        });
    }

    private string Statement(Variable target, int depth) => (depth == 0 ? random.Next(3) : random.Next(7)) switch
    {
        0 when target.Width >= 13 => $"{target.Name}[{make.Index(registers, 3)} +: 5] <= {make.Value(registers)};",
        3 => $"begin if ({make.BitOf(registers)}) {Statement(target, depth - 1)} end",
        4 => $"begin if ({make.Value(registers, 1)}) {Statement(target, depth - 1)} else {Statement(target, depth - 1)} end",
        5 => $"begin {Statement(target, depth - 1)} {Statement(target, depth - 1)} end",
        6 => $"casez ({make.Index(registers, 3)}) 3'b1?0: {Statement(target, depth - 1)} 3'b11?, 3'b001: {Statement(target, depth - 1)} 3'b010: {Statement(target, 0)} endcase",
        _ => $"{target.Name} <= {make.Value(registers)};",
    };
}
