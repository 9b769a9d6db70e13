using Emu.Fpga.Link;

namespace Emu.Fpga.Verilog;

/// <summary>
/// The port through which an SSM's state is read or loaded, byte by byte in the order of its <see cref="StateLayout"/>.
/// </summary>
internal static class StateAccessCode
{
    public static ImmutableArray<string> Ports { get; } =
    [
        "input  wire state_read",
        "input  wire state_write",
        "input  wire [7:0] state_in",
        "output wire [7:0] state_out",
        "output wire state_last",
    ];

    public static string IsAt(StateLayout state, int section) => $"state_section == {Code.Literal(SectionWidth(state), section)}";

    public static string IsAtLane(StateLayout state, int lane) => $"state_lane == {Code.Literal(LaneWidth(state), lane)}";

    public static void WritePosition(Code code, StateLayout state)
    {
        int rowWidth = Code.IndexWidth(state.Sections.Max(section => section.Rows));
        code.Heading("State access is at one byte of one row of one section. The registers are section 0.");
        (string Name, int Width)[] counters =
            [("state_section", SectionWidth(state)), ("state_row", rowWidth), ("state_lane", LaneWidth(state))];
        foreach (var (name, width) in counters)
        {
            code.Line($"reg {Code.Range(width)} {name} = {Code.Literal(width, 0)};");
        }

        code.Line("wire state_moves = state_read || state_write;");
        code.Line($"wire last_lane = {Choice(state, section => IsAtLane(state, section.RowBytes - 1))};");
        code.Line($"wire last_row = {Choice(state, section => $"state_row == {Code.Literal(rowWidth, section.Rows - 1)}")};");
        code.Line($"assign state_last = last_lane && last_row && {IsAt(state, state.Sections.Length - 1)};");
        code.Open("always @(posedge clk) begin");
        WriteCounter("state_lane", "state_moves", "last_lane");
        WriteCounter("state_row", "state_moves && last_lane", "last_row");
        WriteCounter("state_section", "state_moves && last_lane && last_row", "state_last");
        code.Close();

        void WriteCounter(string name, string moves, string wraps)
        {
            code.Line($"if (rst || ({moves} && {wraps})) {name} <= 0;");
            code.Line($"else if ({moves}) {name} <= {name} + 1'b1;");
        }
    }

    /// <param name="code">The SSM's module.</param>
    /// <param name="state">Its sections.</param>
    /// <param name="rowOf">Names the row that a memory shows.</param>
    public static void WriteOutput(Code code, StateLayout state, Func<int, string> rowOf)
    {
        int width = 8 << LaneWidth(state);
        code.Line();
        code.Line($"wire {Code.Range(width)} state_word = {Choice(state, Word)};");
        code.Line("assign state_out = state_word[{state_lane, 3'b000} +: 8];");

        string Word(StateSection section)
        {
            string row = section.Memory is int memory ? rowOf(memory) : "chain[7:0]";
            return section.Width == width ? row : Code.Concat([row, Code.Literal(width - section.Width, 0)]);
        }
    }

    private static int SectionWidth(StateLayout state) => Code.IndexWidth(state.Sections.Length);

    private static int LaneWidth(StateLayout state) => Code.IndexWidth(state.Sections.Max(section => section.RowBytes));

    private static string Choice(StateLayout state, Func<StateSection, string> value) =>
        string.Concat(state.Sections.SkipLast(1).Select((section, number) => $"{IsAt(state, number)} ? {value(section)} : "))
        + value(state.Sections[^1]);
}
