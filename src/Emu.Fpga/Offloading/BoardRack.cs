using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Fpga.Virtual;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;

namespace Emu.Fpga.Offloading;

/// <summary>Finds, or makes, the board for each offloaded partition of a process. Any thread may call it.</summary>
/// <param name="engines">For virtual boards. The tools use its cache and its reporter.</param>
/// <param name="attached">A standing node's boards, and then it opens no other port. Null in the user's own processes.</param>
internal sealed class BoardRack(EngineFactory engines, ImmutableArray<AttachedBoard>? attached = null)
{
    private ToolChain Tools => new(engines.Cache, engines.Reporter);

    /// <summary>Builds the bitstreams of a job's virtual boards into the cache, where the user can watch.</summary>
    public void Prebuild(Job job, IReadOnlyList<Netlist> netlists, CancellationToken cancellation)
    {
        foreach (var (partition, offload) in job.Offloads.Where(entry => entry.Value.IsVirtual))
        {
            _ = OffloadedPartition.Of(job, partition, netlists[partition]).Build(BoardOf(offload), Tools, cancellation).Bitstream;
        }
    }

    /// <summary>Returns once the board has shown the right bitstream, and holds the partition's initial state.</summary>
    public IDevice Open(Job job, int partition, Netlist netlist, CancellationToken cancellation)
    {
        var hardware = OffloadedPartition.Of(job, partition, netlist);
        var offload = hardware.Offload;
        var slot = attached is { } boards && !offload.IsVirtual
            ? boards.FirstOrDefault(slot => slot.Board.Name == offload.Board && slot.Port == offload.Port)
                ?? throw new RefusalException(OffloadDiagnostics.NotAttached(offload.Partition, offload.Board, offload.Port ?? "", []))
            : null;
        var board = slot?.Board ?? BoardOf(offload);

        // A build takes minutes, and needs no board.
        byte[]? bitstream = slot is not null && board.Programmer is not null ? hardware.Build(board, Tools, cancellation).Bitstream : null;
        var belongings = new Stack<IDisposable>();
        try
        {
            if (slot is not null)
            {
                belongings.Push(slot.Take(cancellation));
                if (bitstream is not null)
                {
                    slot.Load(bitstream, cancellation);
                }
            }

            var connection = Connect(hardware, board, belongings, cancellation);
            var relay = new EventRelay(connection.Link, hardware.Shell.Netlist, offload.SamplesInputs);
            return new BoardPartition($"{board.Name}@{offload.Port}", connection, relay, [.. belongings]) { OnBoardFault = () => slot?.Forget() };
        }
        catch (Exception fault)
        {
            if (fault is DiagnosticException)
            {
                slot?.Forget();
            }

            while (belongings.TryPop(out var belonging))
            {
                belonging.Dispose();
            }

            throw;
        }
    }

    private static Board BoardOf(Offload offload) => BoardFile.Parse($"{offload.Board}.yaml", offload.BoardFile);

    private Connection Connect(OffloadedPartition hardware, Board board, Stack<IDisposable> belongings, CancellationToken cancellation)
    {
        var offload = hardware.Offload;
        VirtualBoard? executed = null;
        if (offload.IsVirtual)
        {
            executed = VirtualBoard.Start(hardware.Build(board, Tools, cancellation).Bitstream, board, engines, cancellation);
            belongings.Push(executed);
        }

        var port = Terminal.OpenPort(executed?.Ports[0] ?? offload.Port!, board.Baud);
        belongings.Push(port);

        string name = $"{board.Name}@{offload.Port}";
        using var working = engines.Reporter.Working($"connecting to {name}");
        return Connection.Open(hardware.Shell, name, port, executed?.Running, cancellation);
    }
}
