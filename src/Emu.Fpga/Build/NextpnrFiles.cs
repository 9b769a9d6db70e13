using System.Text.Json;
using System.Text.RegularExpressions;

namespace Emu.Fpga.Build;

/// <summary>Reads what nextpnr writes.</summary>
internal static partial class NextpnrFiles
{
    private const string Wrapper = "wrapper.";
    private const string Partition = "wrapper.ssm.";

    /// <summary>Counts the cells of a packed design by the instance that their names begin with.</summary>
    public static Implementation CountCells(string path)
    {
        using var json = JsonDocument.Parse(File.ReadAllBytes(path));
        JsonProperty[] cells =
            [.. json.RootElement.GetProperty("modules").EnumerateObject().Single().Value.GetProperty("cells").EnumerateObject()];

        // The cells that nextpnr adds, to lead into and out of carry chains, belong to the chain.
        var chains = cells.Where(cell => !cell.Name.StartsWith('$'))
            .SelectMany(cell => CarryNets(cell).Select(net => (Net: net, cell.Name)))
            .ToLookup(use => use.Net, use => use.Name);
        var owners = cells.ToLookup(
            cell => OwnerOf(cell.Name.StartsWith('$') ? CarryNets(cell).SelectMany(net => chains[net]).FirstOrDefault("") : cell.Name),
            cell => cell.Value.GetProperty("type").GetString());
        return new Implementation(Count(Partition), Count(Wrapper), Count(""));

        Resources Count(string owner) =>
            new(owners[owner].Count(type => type == "ICESTORM_LC"), owners[owner].Count(type => type == "ICESTORM_RAM"));
    }

    /// <summary>In megahertz.</summary>
    public static double FastestClock(string report)
    {
        using var json = JsonDocument.Parse(File.ReadAllBytes(report));
        return json.RootElement.GetProperty("fmax").EnumerateObject().Min(clock => clock.Value.GetProperty("achieved").GetDouble());
    }

    public static bool IsTooCrowded(string complaint) => Crowding().IsMatch(complaint);

    private static string OwnerOf(string cell) =>
        Array.Find(
            [Partition, Wrapper],
            owner => cell.Replace("$flatten\\", "", StringComparison.Ordinal).StartsWith(owner, StringComparison.Ordinal)) ?? "";

    private static IEnumerable<int> CarryNets(JsonProperty cell) => cell.Value.GetProperty("connections").EnumerateObject()
        .Where(port => port.Name is "CIN" or "COUT" or "I3")
        .SelectMany(port => port.Value.EnumerateArray().Select(net => net.GetInt32()));

    [GeneratedRegex("Unable to (place|find)|Failed to (place|expand|find a route|route)|Routing design failed", RegexOptions.IgnoreCase)]
    private static partial Regex Crowding();
}
