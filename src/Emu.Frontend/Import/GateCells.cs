namespace Emu.Frontend.Import;

/// <summary>Restates the cells that only a synthesised netlist has as the word-level cells that mean the same.</summary>
internal static class GateCells
{
    /// <summary>For each family and number of letters after it, the cell and what each letter gives: a polarity or a value.</summary>
    private static readonly Dictionary<(string Family, int Letters), (string Type, string[] Letters)> Storage = new()
    {
        [("DFF", 1)] = ("$dff", ["CLK"]),
        [("DFF", 3)] = ("$adff", ["CLK", "ARST", "ARST"]),
        [("DFFE", 2)] = ("$dffe", ["CLK", "EN"]),
        [("DFFE", 4)] = ("$adffe", ["CLK", "ARST", "ARST", "EN"]),
        [("SDFF", 3)] = ("$sdff", ["CLK", "SRST", "SRST"]),
        [("SDFFE", 4)] = ("$sdffe", ["CLK", "SRST", "SRST", "EN"]),
        [("SDFFCE", 4)] = ("$sdffce", ["CLK", "SRST", "SRST", "EN"]),
        [("ALDFF", 2)] = ("$aldff", ["CLK", "ALOAD"]),
        [("ALDFFE", 3)] = ("$aldffe", ["CLK", "ALOAD", "EN"]),
        [("DFFSR", 3)] = ("$dffsr", ["CLK", "SET", "CLR"]),
        [("DFFSRE", 4)] = ("$dffsre", ["CLK", "SET", "CLR", "EN"]),
        [("DLATCH", 1)] = ("$dlatch", ["EN"]),
        [("DLATCH", 3)] = ("$adlatch", ["EN", "ARST", "ARST"]),
        [("DLATCHSR", 3)] = ("$dlatchsr", ["EN", "SET", "CLR"]),
        [("SR", 2)] = ("$sr", ["SET", "CLR"]),
    };

    public static IEnumerable<YosysCell> Restate(YosysCell cell) => cell.Type switch
    {
        "$_BUF_" => [Like(cell, "$buf")],
        "$_TBUF_" => [Like(cell, "$tribuf", port => port == "E" ? "EN" : port)],
        "$_MUX4_" => [WideMux(cell, "ABCD", "ST")],
        "$_MUX8_" => [WideMux(cell, "ABCDEFGH", "STU")],
        "$_MUX16_" => [WideMux(cell, "ABCDEFGHIJKLMNOP", "STUV")],
        "$assert" or "$assume" or "$cover" => [Check(cell)],
        "$dffsr" or "$dffsre" => Enumerable.Range(0, cell["Q"].Length).Select(bit => OneBit(cell, bit)),
        _ when cell.Type.Split('_') is ["$", var family, var letters, ""] && Storage.TryGetValue((family, letters.Length), out var form) =>
            [StorageCell(cell, form.Type, form.Letters, letters)],
        _ => [cell],
    };

    private static YosysCell Like(YosysCell cell, string type, Func<string, string>? rename = null)
    {
        var copy = new YosysCell(cell.Name, type, cell.Span);
        foreach (var (port, bits) in cell.Connections)
        {
            copy[rename?.Invoke(port) ?? port] = bits;
        }

        foreach (var (name, value) in cell.Parameters)
        {
            copy.Parameters[name] = value;
        }

        return copy;
    }

    private static YosysCell WideMux(YosysCell cell, string data, string select) => new(cell.Name, "$bmux", cell.Span)
    {
        ["A"] = [.. data.SelectMany(port => cell[port.ToString()])],
        ["S"] = [.. select.SelectMany(port => cell[port.ToString()])],
        ["Y"] = cell["Y"],
    };

    private static YosysCell Check(YosysCell cell)
    {
        var check = Like(cell, "$check");
        check["ARGS"] = [];
        check.Parameters["FLAVOR"] = cell.Type[1..];
        check.Parameters["FORMAT"] = "";
        return check;
    }

    /// <summary>Each bit of a set-reset flop has edges of its own.</summary>
    private static YosysCell OneBit(YosysCell cell, int bit)
    {
        var single = Like(cell, cell.Type);
        foreach (string port in (string[])["SET", "CLR", "D", "Q"])
        {
            single[port] = bit < cell[port].Length ? [cell[port][bit]] : throw cell.Malformed($"has too few bits on port {port}");
        }

        return single;
    }

    private static YosysCell StorageCell(YosysCell cell, string type, string[] meanings, string letters)
    {
        var word = Like(cell, type, port => port switch
        {
            "C" => "CLK",
            "E" => "EN",
            "L" => "ALOAD",
            "S" => "SET",
            "R" => meanings.FirstOrDefault(meaning => meaning is "ARST" or "SRST") ?? "CLR",
            _ => port,
        });
        foreach (var (meaning, letter) in meanings.Zip(letters))
        {
            word.Parameters[meaning + (letter is 'P' or 'N' ? "_POLARITY" : "_VALUE")] = letter is 'P' or '1' ? "1" : "0";
        }

        return word;
    }
}
