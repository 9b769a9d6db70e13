using System.Globalization;
using Emu.Fpga.Boards;
using Emu.Fpga.Verilog;
using Emu.Frontend.Yosys;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Build;

/// <summary>
/// From Verilog to a bitstream, through the embedded Yosys, nextpnr and icepack. Results are cached, also those that do not fit.
/// </summary>
internal sealed class ToolChain(ContentCache cache, IReporter reporter)
{
    /// <summary>Synthesis would take hours to learn that a larger memory needs its bits in block RAM.</summary>
    public const long MostMemoryBits = 1 << 22;

    public const string PinFile = "pins.pcf";

    /// <summary>Changes with the cache's format, and with the way that nextpnr is run.</summary>
    private const string Version = "1";

    /// <summary>The wrapper and the partition stay apart until they are mapped, so that each cell's name tells whose it is.</summary>
    private static readonly string[] Recipe =
    [
        "hierarchy -top emu_top",
        "setattr -mod -set keep_hierarchy 1 emu_wrapper emu_ssm",
        "synth_ice40 -top emu_top",
        "setattr -mod -unset keep_hierarchy",
        "flatten -noscopeinfo",
        "delete t:$scopeinfo",
        "write_json mapped.json",
    ];

    private readonly EmbeddedYosys yosys = new(cache, reporter);

    public static string PinsOf(Board board) =>
        $"set_io clk {board.ClockPin}\nset_io rx {board.ReceivePin}\nset_io tx {board.TransmitPin}\n"
        + string.Concat(board.Wires.Select(wire => $"set_io {wire.Port} {wire.Pad}\n"));

    /// <summary>Runs commands, of which the first reads the sources.</summary>
    public static void Synthesise(EmbeddedYosys yosys, string folder, string[] commands, CancellationToken cancellation)
    {
        var result = yosys.Synthesise(folder, commands, cancellation);
        if (!result.Succeeded)
        {
            // ABC's last pass, which only saves tables, aborts on some designs. In WebAssembly that ends Yosys too.
            result = yosys.Synthesise(folder, [commands[0], "scratchpad -set abc9.nomfs 1", .. commands[1..]], cancellation);
        }

        new ToolResult("Yosys", result.Succeeded ? 0 : 1, result.Errors).ThrowIfFailed();
    }

    /// <param name="files">
    /// They hold <c>emu_top</c>, with <c>emu_wrapper wrapper</c> inside it, and <c>emu_ssm ssm</c> inside that.
    /// </param>
    /// <param name="board">What to build for.</param>
    /// <param name="cancellation">Ends the tools.</param>
    public Implementation Implement(ImmutableArray<VerilogFile> files, Board board, CancellationToken cancellation)
    {
        string name = ContentCache.KeyOf(
        [
            Version, yosys.Identity, ExternalTool.Nextpnr.Identity(), ExternalTool.Packer.Identity(), .. Recipe,
            .. TargetOf(board), PinsOf(board), .. files.SelectMany(file => (string[])[file.Name, file.Text]),
        ]) + ".json";
        return cache.GetOrCreateJson(CacheArea.Bitstreams, name, Create, cancellation);

        Implementation Create()
        {
            using var folder = new TemporaryFolder("fpga");
            Synthesise(folder.Path, files, cancellation);
            return PlaceAndRoute(folder.Path, board, cancellation);
        }
    }

    private static string[] TargetOf(Board board) =>
        [$"--{board.Part.Name}", "--package", board.Package, "--freq", board.Megahertz.ToString(CultureInfo.InvariantCulture)];

    private static ToolResult Nextpnr(string folder, Board board, string[] arguments, CancellationToken cancellation) =>
        ExternalTool.Nextpnr.Run(
            folder, [.. TargetOf(board), "--quiet", "--pcf", PinFile, "--json", "mapped.json", .. arguments], cancellation);

    private void Synthesise(string folder, ImmutableArray<VerilogFile> files, CancellationToken cancellation)
    {
        using var working = reporter.Working("synthesising (1 of 3)");
        foreach (var file in files)
        {
            File.WriteAllText(Path.Combine(folder, file.Name), file.Text);
        }

        Synthesise(yosys, folder, [$"read_verilog {string.Join(' ', files.Select(file => file.Name))}", .. Recipe], cancellation);
    }

    /// <summary>Packing alone is quick, and tells what fits.</summary>
    private Implementation Pack(string folder, Board board, CancellationToken cancellation)
    {
        using var working = reporter.Working("packing logic cells (2 of 3)");
        File.WriteAllText(Path.Combine(folder, PinFile), PinsOf(board));
        var result = Nextpnr(folder, board, ["--pack-only", "--write", "packed.json"], cancellation);
        if (result.Status != 0 && result.Complaint.Contains("package", StringComparison.Ordinal))
        {
            throw new RefusalException(
                BoardDiagnostics.NotOnPart(board, result.Complaint.Split('\n')[0].Split(" (on line")[0].TrimEnd('.')));
        }

        result.ThrowIfFailed();
        return NextpnrFiles.CountCells(Path.Combine(folder, "packed.json"));
    }

    private Implementation PlaceAndRoute(string folder, Board board, CancellationToken cancellation)
    {
        var packed = Pack(folder, board, cancellation);
        if (packed.Total.LogicCells > board.Part.LogicCells || packed.Total.BlockRams > board.Part.BlockRams)
        {
            return packed;
        }

        using var working = reporter.Working($"placing and routing {packed.Total.LogicCells:N0} logic cells (3 of 3)");
        var result = Nextpnr(folder, board, ["--timing-allow-fail", "--report", "report.json", "--asc", "routed.asc"], cancellation);
        if (result.Status != 0 && NextpnrFiles.IsTooCrowded(result.Complaint))
        {
            return packed with { Obstacle = result.Complaint.Split('\n')[0] };
        }

        result.ThrowIfFailed();
        ExternalTool.Packer.Run(folder, ["routed.asc", "routed.bin"], cancellation).ThrowIfFailed();
        return packed with
        {
            Megahertz = NextpnrFiles.FastestClock(Path.Combine(folder, "report.json")),
            Bitstream = File.ReadAllBytes(Path.Combine(folder, "routed.bin")),
        };
    }
}
