using System.Text.Encodings.Web;
using System.Text.Json;
using Emu.Fpga.Boards;
using Emu.Fpga.Verilog;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Build;

/// <summary>How a partition came out on a board, and whether that will do.</summary>
/// <param name="Partition">Its name.</param>
/// <param name="Board">What it was built for.</param>
/// <param name="Result">What the tools made of it.</param>
/// <param name="Instances">The largest first.</param>
internal sealed record BuildReport(string Partition, Board Board, Implementation Result, ImmutableArray<Weight> Instances)
{
    /// <summary>Rises when a field of the JSON changes its meaning or goes away.</summary>
    private const int Version = 1;

    /// <summary>Why the bitstream is missing, or must not be used.</summary>
    public Diagnostic? Shortfall => Result switch
    {
        { Bitstream: null } => BuildDiagnostics.DoesNotFit(this),
        _ when Result.Megahertz < Board.Megahertz => BuildDiagnostics.MissesTiming(this),
        _ => null,
    };

    /// <exception cref="RefusalException">It does not fit, or misses timing.</exception>
    public byte[] Bitstream => Shortfall is { } shortfall ? throw new RefusalException(shortfall) : Result.Bitstream!;

    /// <exception cref="RefusalException">Its state alone is so much that synthesis would only waste time.</exception>
    public static BuildReport Of(
        string partition, Netlist netlist, ImmutableArray<VerilogFile> files, Board board, ToolChain tools, CancellationToken cancellation)
    {
        var weights = Weights.Of(netlist);
        long capacity = board.Part.LogicCells + ((long)board.Part.BlockRams * Part.BlockRamBits);
        long written = netlist.Registers.Sum(register => (long)register.Width)
            + netlist.Writes.Select(write => write.Memory).Distinct()
                .Sum(memory => netlist.Memories[memory].Width * netlist.Memories[memory].Depth);
        if (written > capacity)
        {
            throw new RefusalException(BuildDiagnostics.TooMuchState(partition, board, written, capacity, weights));
        }

        // A small ROM may shrink to a little logic, so it does not count as state.
        if (netlist.Memories.FirstOrDefault(memory => memory.Width * memory.Depth > ToolChain.MostMemoryBits) is { } rom)
        {
            throw new RefusalException(BuildDiagnostics.VastRom(partition, board, netlist.PathOf(rom.Origin.Scope, rom.Name), rom));
        }

        return new BuildReport(partition, board, tools.Implement(files, board, cancellation), weights);
    }

    public int LogicCellsOf(Weight instance) => (int)Math.Round(instance.Logic * Result.Partition.LogicCells);

    public override string ToString()
    {
        var (total, part) = (Result.Total, Board.Part);
        string[] timing = Result.Megahertz is { } fastest
            ? [$"Maximum frequency: {fastest:F1} MHz; the board's clock is {Board.Megahertz} MHz"]
            : [];
        return string.Join(
            '\n',
            [
                $"{Partition} on {Board.Name}",
                $"  {"",-12}{"logic cells",12}{"block RAMs",12}",
                Row("partition", Result.Partition),
                Row("wrapper", Result.Wrapper),
                Row("shell", Result.Shell),
                Row("total", total),
                Row($"{part} has", new Resources(part.LogicCells, part.BlockRams)),
                $"  {"used",-12}{100.0 * total.LogicCells / part.LogicCells,11:F0}%{100.0 * total.BlockRams / part.BlockRams,11:F0}%",
                .. timing,
            ]);

        static string Row(string title, Resources used) => $"  {title,-12}{used.LogicCells,12:N0}{used.BlockRams,12}";
    }

    public string ToJson() => JsonSerializer.Serialize(
        new
        {
            Version,
            Partition,
            Board = Board.Name,
            Part = Board.Part.Name,
            Status = Result.Bitstream is null ? "does_not_fit" : Shortfall is null ? "built" : "misses_timing",
            ClockMhz = Board.Megahertz,
            MaxMhz = Result.Megahertz is { } fastest ? Math.Round(fastest, 2) : (double?)null,
            Available = new Resources(Board.Part.LogicCells, Board.Part.BlockRams),
            Used = new { Result.Total, Result.Partition, Result.Wrapper, Result.Shell },
            Instances = Instances.Select(
                weight => new { Name = weight.Instance, EstimatedLogicCells = LogicCellsOf(weight), weight.StateBits }),
        },
        JsonStyle) + "\n";

    private static JsonSerializerOptions JsonStyle { get; } = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };
}
