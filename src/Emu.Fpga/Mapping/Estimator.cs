using System.Text.Json;
using Emu.Fpga.Build;
using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Fpga.Verilog;
using Emu.Frontend.Yosys;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Mapping;

/// <summary>Finds what a machine takes of a device, by synthesising it for the family. Results are cached. Any thread may call it.</summary>
internal sealed class Estimator(Family family, ContentCache cache, IReporter reporter, CancellationToken cancellation)
{
    /// <summary>Changes with the way that cells are counted.</summary>
    private const string Version = "1";

    private readonly EmbeddedYosys yosys = new(cache, reporter);

    public Footprint Of(Machine machine)
    {
        var netlist = machine.Netlist;
        double vast = netlist.Memories.Select(memory => (double)memory.Width * memory.Depth).Where(bits => bits > ToolChain.MostMemoryBits).Sum();
        netlist = netlist with
        {
            Memories = [.. netlist.Memories.Select(memory => (double)memory.Width * memory.Depth > ToolChain.MostMemoryBits
                ? memory with { Depth = 2, Contents = Netlists.State.MemoryImage.Empty }
                : memory)],
        };

        string verilog = Code.WithoutComments(SsmModule.Write(netlist, new EventBits(netlist), null));
        string[] commands = ["read_verilog ssm.v", $"{family.Synthesis} -top emu_ssm", "select emu_ssm", "write_json -selected mapped.json"];
        string name = ContentCache.KeyOf([Version, yosys.Identity, verilog, .. commands]) + ".json";
        var counted = cache.GetOrCreateJson(CacheArea.Footprints, name, () => Synthesise(verilog, commands), cancellation);
        return counted + new Footprint(0, BlockRams: (long)Math.Ceiling(Math.Min(vast / family.BlockRamBits, int.MaxValue)));
    }

    /// <summary>The flip-flops and carries of an iCE40 that cannot share a logic cell with a LUT, and the ends of carry chains.</summary>
    private static long LoneCells(JsonElement[] cells, JsonElement ports)
    {
        var readers = cells.SelectMany(cell => cell.GetProperty("connections").EnumerateObject())
            .Where(pin => pin.Name != "O")
            .SelectMany(pin => pin.Value.EnumerateArray())
            .Concat(ports.EnumerateObject().SelectMany(port => port.Value.GetProperty("bits").EnumerateArray()))
            .CountBy(bit => bit.ToString())
            .ToDictionary();
        var luts = OfType("SB_LUT4");
        var carries = OfType("SB_CARRY");
        var feeders = luts.Select(lut => Pin(lut, "O")).Where(net => readers.GetValueOrDefault(net) == 1).ToHashSet();
        var adders = luts.Select(lut => (Pin(lut, "I1"), Pin(lut, "I2"))).ToHashSet();
        var carried = carries.Select(carry => Pin(carry, "CO")).ToHashSet();
        return OfType("SB_DFF").Count(flipFlop => !feeders.Contains(Pin(flipFlop, "D")))
            + carries.Count(carry => !adders.Contains((Pin(carry, "I0"), Pin(carry, "I1"))))
            + carries.Count(carry => !carried.Contains(Pin(carry, "CI")));

        List<JsonElement> OfType(string prefix) => [.. cells.Where(cell => TypeOf(cell).StartsWith(prefix, StringComparison.Ordinal))];

        static string Pin(JsonElement cell, string pin) => cell.GetProperty("connections").GetProperty(pin)[0].ToString();
    }

    private static string TypeOf(JsonElement cell) => cell.GetProperty("type").GetString()!;

    private Footprint Synthesise(string verilog, string[] commands)
    {
        using var folder = new TemporaryFolder("estimate");
        File.WriteAllText(folder["ssm.v"], verilog);
        ToolChain.Synthesise(yosys, folder.Path, commands, cancellation);
        using var json = JsonDocument.Parse(File.ReadAllBytes(folder["mapped.json"]));
        var module = json.RootElement.GetProperty("modules").GetProperty("emu_ssm");
        JsonElement[] cells = [.. module.GetProperty("cells").EnumerateObject().Select(cell => cell.Value)];
        var primitives = cells.Select(cell => family.Cells.FirstOrDefault(known => TypeOf(cell).StartsWith(known.Prefix, StringComparison.Ordinal)).Takes);
        return Footprint.Sum(primitives) + new Footprint(family.HasLogicCells ? LoneCells(cells, module.GetProperty("ports")) : 0);
    }
}
