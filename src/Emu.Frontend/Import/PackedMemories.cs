using System.Globalization;

namespace Emu.Frontend.Import;

/// <summary>Takes a <c>$mem</c> or <c>$mem_v2</c> cell apart into a memory, its contents and a cell for each port.</summary>
internal static class PackedMemories
{
    private static readonly string[] ReadControls = ["CLK", "EN", "ARST", "SRST"];
    private static readonly string[] ReadFlags = ["CLK_ENABLE", "CLK_POLARITY", "CE_OVER_SRST", "TRANSPARENT"];
    private static readonly string[] ReadValues = ["ARST_VALUE", "SRST_VALUE", "INIT_VALUE"];

    public static IEnumerable<YosysCell> Unpack(YosysModule module, YosysCell cell)
    {
        if (cell.Type is not ("$mem" or "$mem_v2"))
        {
            return [cell];
        }

        module.Memories[cell.MemoryId] = new YosysMemory(cell.MemoryId, cell.Number("WIDTH"), cell.Number("SIZE"), cell.Number("OFFSET"), cell.Span);
        var contents = Port(cell, "$meminit_v2");
        contents["ADDR"] = cell.Constant("OFFSET");
        contents["DATA"] = cell.Constant("INIT");
        return
        [
            contents,
            .. Enumerable.Range(0, cell.Number("RD_PORTS")).Select(index => ReadPort(cell, index)),
            .. Enumerable.Range(0, cell.Number("WR_PORTS")).Select(index => WritePort(cell, index)),
        ];
    }

    private static YosysCell Port(YosysCell cell, string type) => new(cell.Name, type, cell.Span) { Parameters = { ["MEMID"] = cell.Text("MEMID") } };

    private static int[] Part(YosysCell cell, int[] bits, int index, int width) => width >= 0 && (index + 1L) * width <= bits.Length
        ? bits[(index * width)..((index + 1) * width)]
        : throw cell.Malformed("has too few bits for its ports");

    private static void CopyDigits(YosysCell cell, string prefix, YosysCell port, string parameter, int index, int width)
    {
        if (cell.Parameters.ContainsKey(prefix + parameter))
        {
            int[] digits = Part(cell, cell.Constant(prefix + parameter), index, width);
            port.Parameters[parameter] = string.Concat(digits.Reverse().Select(bit => "01x"[bit]));
        }
    }

    private static YosysCell ReadPort(YosysCell cell, int index)
    {
        int width = cell.Number("WIDTH");
        var port = Port(cell, "$memrd_v2");
        port["ADDR"] = Part(cell, cell["RD_ADDR"], index, cell.Number("ABITS"));
        port["DATA"] = Part(cell, cell["RD_DATA"], index, width);
        foreach (string control in ReadControls.Where(control => cell.Has("RD_" + control)))
        {
            port[control] = Part(cell, cell["RD_" + control], index, 1);
        }

        Array.ForEach(ReadFlags, flag => CopyDigits(cell, "RD_", port, flag, index, 1));
        Array.ForEach(ReadValues, value => CopyDigits(cell, "RD_", port, value, index, width));
        CopyDigits(cell, "RD_", port, "TRANSPARENCY_MASK", index, cell.Number("WR_PORTS"));
        return port;
    }

    private static YosysCell WritePort(YosysCell cell, int index)
    {
        var port = Port(cell, "$memwr_v2");
        port["ADDR"] = Part(cell, cell["WR_ADDR"], index, cell.Number("ABITS"));
        port["DATA"] = Part(cell, cell["WR_DATA"], index, cell.Number("WIDTH"));
        port["EN"] = Part(cell, cell["WR_EN"], index, cell.Number("WIDTH"));
        port["CLK"] = Part(cell, cell["WR_CLK"], index, 1);
        port.Parameters["PORTID"] = index.ToString("B", CultureInfo.InvariantCulture);
        CopyDigits(cell, "WR_", port, "CLK_ENABLE", index, 1);
        CopyDigits(cell, "WR_", port, "CLK_POLARITY", index, 1);
        return port;
    }
}
