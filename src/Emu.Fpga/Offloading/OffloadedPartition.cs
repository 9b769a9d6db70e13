using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Netlists;
using Emu.Runtime.Hosting;

namespace Emu.Fpga.Offloading;

/// <summary>
/// The hardware for one partition of a job. <c>emu fpga build</c> and every run come by it here, so they agree on the bitstream.
/// </summary>
internal sealed record OffloadedPartition(Offload Offload, ShellDesign Shell)
{
    /// <exception cref="InvalidDataException">The netlist or the depths are not those of the job's channels.</exception>
    public static OffloadedPartition Of(Job job, int partition, Netlist netlist)
    {
        var offload = job.Offloads[partition];
        job.CheckPorts(partition, netlist);
        int samples = offload.SamplesInputs ? netlist.Inputs.Length : 0;
        var sampled = netlist.Effects.Take(samples).Select(effect => effect.Arguments is [var net] ? netlist[net].Width : 0);
        if (offload.Depths.Length != netlist.Inputs.Length
            || !sampled.SequenceEqual(netlist.Inputs.Take(samples).Select(input => input.Width)))
        {
            throw new InvalidDataException($"The FIFOs or the samples of partition {partition} are not those of its ports.");
        }

        var depths = new Queue<int>(offload.Depths);
        var channels =
            job.Channels.Select(channel => channel.Destination == partition ? channel with { Depth = depths.Dequeue() } : channel);
        return new(
            offload,
            ShellDesign.Of(
                netlist with { Effects = netlist.Effects[samples..] }, [.. channels], partition, offload.HasStateAccess));
    }

    public BuildReport Build(Board board, ToolChain tools, CancellationToken cancellation) =>
        BuildReport.Of(Offload.Partition, Shell.Netlist, Shell.Files(board.ClocksPerBit), board, tools, cancellation);
}
