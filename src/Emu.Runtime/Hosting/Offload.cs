using Emu.Planning;
using Emu.Planning.Lookahead;

namespace Emu.Runtime.Hosting;

/// <summary>A partition that is to run on an FPGA.</summary>
/// <param name="Partition">Its name in the plan.</param>
/// <param name="Board">The board's name.</param>
internal sealed record Offload(string Partition, string Board)
{
    /// <summary>The port of a board that is made by executing its bitstream.</summary>
    public const string VirtualPort = "virtual";

    /// <summary>The least FIFO that passes a token in every cycle.</summary>
    private const int ShallowDepth = 2;

    /// <summary>The rows of a block RAM.</summary>
    private const int DeepDepth = 256;

    /// <summary>Eight block RAMs.</summary>
    private const int MostDeepBits = 128;

    /// <summary>Null for the board's usual one; on a standing cluster, for any.</summary>
    public string? Port { get; init; }

    /// <summary>The text of the board's file. A standing node has its own for each of its boards.</summary>
    public string BoardFile { get; init; } = "";

    /// <summary>Whether the host can read and load the partition's state.</summary>
    public bool HasStateAccess { get; init; } = true;

    /// <summary>
    /// Whether the netlist's first effects sample its input ports, one each. The host sees those itself, so they need no
    /// hardware.
    /// </summary>
    public bool SamplesInputs { get; init; }

    /// <summary>In a job: for each channel into the partition, the tokens that the board holds beyond the preloaded ones.</summary>
    public ImmutableArray<int> Depths { get; init; } = [];

    public bool IsVirtual => Port == VirtualPort;

    /// <summary>
    /// Gives the FIFOs on the board the depths that the user set. They are part of the bitstream, so the others must not depend on the
    /// machine: a channel in a loop can use no more than its lookahead, and one that goes one way gains from long batches.
    /// </summary>
    public Offload SizedFor(Job unsized, int partition)
    {
        var incoming = unsized.Channels
            .Zip(PartitionLoops.Mark(unsized.Channels), (channel, isInLoop) => (Channel: channel, IsInLoop: isInLoop))
            .Where(input => input.Channel.Destination == partition)
            .ToList();
        bool isNarrow = incoming.Where(input => !input.IsInLoop).Sum(input => input.Channel.Width) <= MostDeepBits;
        return this with { Depths = [.. incoming.Select(input => DepthOf(input.Channel, isNarrow && !input.IsInLoop))] };

        int DepthOf(Channel channel, bool isDeep) => channel.Depth ?? unsized.Timing.FifoDepth ?? (isDeep ? DeepDepth : ShallowDepth);
    }
}
