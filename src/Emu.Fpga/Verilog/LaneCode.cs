using System.Numerics;
using Emu.Fpga.Platforms;

namespace Emu.Fpga.Verilog;

/// <summary>The part of a device's top that joins it to other devices.</summary>
internal static class LaneCode
{
    public static void Write(Code code, DeviceWiring wiring)
    {
        foreach (var (port, lane) in wiring.Inputs.Index().Where(entry => entry.Item is not null))
        {
            WriteReceiver(code, $"in{port}", lane!);
        }

        foreach (var (port, lane) in wiring.Outputs.Index().Where(entry => entry.Item is not null))
        {
            WriteSender(code, $"out{port}", lane!);
        }

        foreach (var (lane, hop) in wiring.Through)
        {
            var (arriving, leaving) = (lane.Hops[hop - 1], lane.Hops[hop]);
            code.Heading($"Channel {lane.Number} passes through, with one register each way");
            code.Line($"reg {Code.Range(lane.Pins + 1)} through{lane.Number} = 0;");
            code.Line($"always @(posedge clk) through{lane.Number} <= {{{Credit(lane, leaving)}, {Data(lane, arriving)}}};");
            code.Line($"assign {{{Credit(lane, arriving)}, {Data(lane, leaving)}}} = through{lane.Number};");
        }
    }

    private static string Data(Lane lane, LaneHop hop) =>
        Code.Concat(Enumerable.Range(hop.FirstPin, lane.Pins).Select(pin => Lane.PortOf(hop.Link, pin)));

    private static string Credit(Lane lane, LaneHop hop) => Lane.PortOf(hop.Link, hop.FirstPin + lane.Pins);

    private static void WriteReceiver(Code code, string port, Lane lane)
    {
        code.Heading($"Channel {lane.Number} comes from device {lane.Channel.Source}");
        code.Instance(
            $"emu_lane_rx #(.WIDTH({lane.Channel.Width}), .PINS({lane.Pins})) {port}_lane",
            ".clk(clk), .rst(rst), .dequeued(stepped)",
            $".pins({Data(lane, lane.Hops[^1])}), .credit({Credit(lane, lane.Hops[^1])})",
            $".m_tvalid({port}_tvalid), .m_tdata({port}_tdata)");
    }

    private static void WriteSender(Code code, string port, Lane lane)
    {
        var (width, preloaded) = (lane.Channel.Width, lane.Channel.Preloaded);
        string stream = preloaded.IsEmpty ? port : $"{port}_all";
        code.Heading($"Channel {lane.Number} goes to device {lane.Channel.Destination}");
        if (!preloaded.IsEmpty)
        {
            var tokens = preloaded.Reverse().Aggregate(BigInteger.Zero, (all, token) => (all << width) | token);
            code.Line($"wire {stream}_tvalid, {stream}_tready;");
            code.Line($"wire {Code.Range(width)} {stream}_tdata;");
            code.Instance(
                $"emu_preload #(.WIDTH({width}), .COUNT({preloaded.Length}), .TOKENS({Code.Literal(width * preloaded.Length, tokens)})) {port}_preload",
                ".clk(clk), .rst(rst)",
                WrapperModule.Stream("s", port),
                WrapperModule.Stream("m", stream));
        }

        code.Instance(
            $"emu_lane_tx #(.WIDTH({width}), .PINS({lane.Pins}), .CREDITS({preloaded.Length + lane.Channel.Depth})) {port}_lane",
            ".clk(clk), .rst(rst), .run(run)",
            WrapperModule.Stream("s", stream),
            $".pins({Data(lane, lane.Hops[0])}), .credit({Credit(lane, lane.Hops[0])})");
    }
}
