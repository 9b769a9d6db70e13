namespace Emu.Frontend.Inputs;

/// <summary>The options that say how to run a design. They are named here because a design file may hold them.</summary>
internal static class RunFlags
{
    public static Option Cycles { get; } =
        new("--cycles", "cycles", "N", ValueShape.Number, "Stop with success after N cycles of the first clock");

    public static Option Engine { get; } =
        new("--engine", "engine", "interp|jit|native", ValueShape.Text, "What executes the design (default: the fastest at hand)")
        {
            Choices = ["interp", "jit", "native"],
        };

    public static Option Cut { get; } =
        new("--cut", "cut", "PATH,PATH", ValueShape.List, "Make each of these instances a partition; the rest is one more");

    public static Option Partitions { get; } =
        new("--partitions", "partitions", "N", ValueShape.Number, "Cut automatically into N partitions");

    public static Option Pin { get; } =
        new("--pin", "pin", "PATH=PARTITION", ValueShape.Pairs, "Keep an instance in that partition of an automatic cut, from 0");

    public static Option Nodes { get; } =
        new("--nodes", "nodes", "N", ValueShape.Number, "Spread the partitions over N local node processes");

    public static Option Lookahead { get; } =
        new("--lookahead", "lookahead", "on|off", ValueShape.Text, "Turn register chains on the cut into preloaded tokens (default: on)")
        {
            Choices = ["on", "off"],
        };

    public static Option RunAhead { get; } =
        new("--run-ahead", "run_ahead", "on|off", ValueShape.Text, "Run ahead across slow links that are quiet (default: on)")
        {
            Choices = ["on", "off"],
        };

    public static Option FifoDepth { get; } =
        new("--fifo-depth", "fifo_depth", "N", ValueShape.Number, "Tokens that each channel can hold");

    public static Option LinkDelay { get; } =
        new("--link-delay", "link_delay", "TIME", ValueShape.Text, "Host-side delay of each hop, such as 2ms or 50us");

    public static Option Jitter { get; } =
        new("--jitter", "jitter", "SEED", ValueShape.Number, "Stall the partitions at random; the results do not change");

    public static Option Plan { get; } =
        new("--plan", null, "FILE", ValueShape.Text, "Take the cut, the nodes and the FIFO depths from a plan file");

    public static Option Offload { get; } =
        new(
            "--offload",
            "offload",
            "PATH=BOARD[@PORT]",
            ValueShape.Pairs,
            "Run that instance on an FPGA; the port 'virtual' executes the bitstream here");

    public static Option StateAccess { get; } =
        new(
            "--state-access",
            "state_access",
            "on|off",
            ValueShape.Text,
            "Whether bitstreams can read and load their state (default: on)")
        {
            Choices = ["on", "off"],
        };

    /// <summary>Those that decide what the partitions and channels are.</summary>
    public static ImmutableArray<Option> Cutting { get; } = [Cut, Partitions, Pin, Lookahead];

    public static ImmutableArray<Option> Partitioning { get; } = [.. Cutting, Nodes, RunAhead, FifoDepth, LinkDelay, Jitter, Plan];

    public static ImmutableArray<Option> All { get; } = [Cycles, Engine, .. Partitioning, Offload, StateAccess];
}
