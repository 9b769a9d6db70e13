using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Refinements;

/// <summary>A user's stand-in for an instance.</summary>
/// <param name="Path">The instance's, or empty for the top.</param>
/// <param name="Original">The instance alone.</param>
/// <param name="Node">What takes its place.</param>
internal sealed record Replacement(string Path, Netlist Original, TokenNode Node)
{
    /// <summary>The host cycles that the node took for a step, on average, with random tokens and no stalls.</summary>
    public int Cycles { get; init; } = 1;
}

/// <summary>The three signals of a token port.</summary>
internal sealed record TokenPort(NetId Valid, NetId Ready, NetId Data);

/// <summary>
/// A module with the ports <c>P_tvalid</c>, <c>P_tready</c> and <c>P_tdata</c> for each port <c>P</c> of another. Its clock is
/// the host's. It may have an input <c>rst</c>, which is high for at least the first cycle.
/// </summary>
internal sealed class TokenNode(Netlist netlist)
{
    private const string Reset = "rst";
    private const string Valid = "_tvalid";
    private const string Ready = "_tready";
    private const string Data = "_tdata";

    public string Name => netlist.Scopes[0].Module;

    /// <summary>The original's ports for which it has token ports.</summary>
    public IEnumerable<string> Ports => netlist.Inputs.Select(port => port.Name).Concat(netlist.Outputs.Select(port => port.Name))
        .Where(name => name.EndsWith(Data, StringComparison.Ordinal))
        .Select(name => name[..^Data.Length]);

    /// <exception cref="RefusalException">Its ports are not those of the original, as tokens.</exception>
    public void CheckPorts(Netlist original)
    {
        var place = netlist.Inputs.Select(port => port.Origin.Span).FirstOrDefault();
        if (netlist.Timebase.StepsPerCycle > 1 || original.Timebase.StepsPerCycle > 1)
        {
            throw new RefusalException(RefinementDiagnostics.CannotReplace(Name, "both must have one clock", place));
        }

        var wanted = original.Inputs.SelectMany(port => Signals(port.Name, port.Width, "input", "output"))
            .Concat(original.Outputs.SelectMany(port => Signals(port.Name, original[port.Net].Width, "output", "input")))
            .ToList();
        var found = netlist.Inputs.Select(port => Declaration("input", port.Width, port.Name))
            .Concat(netlist.Outputs.Select(port => Declaration("output", netlist[port.Net].Width, port.Name)))
            .Except([Declaration("input", 1, Reset)])
            .ToList();
        string[] faults = [.. wanted.Except(found).Select(port => $"it lacks '{port}'"), .. found.Except(wanted).Select(port => $"it has '{port}'")];
        if (faults.Length > 0)
        {
            throw new RefusalException(RefinementDiagnostics.CannotReplace(Name, string.Join("; ", faults), place));
        }

        static string[] Signals(string port, int width, string forward, string backward) =>
            [Declaration(forward, 1, port + Valid), Declaration(backward, 1, port + Ready), Declaration(forward, width, port + Data)];

        static string Declaration(string direction, int width, string name) =>
            width == 1 ? $"{direction} {name}" : $"{direction} [{width - 1}:0] {name}";
    }

    /// <summary>Copies it into a netlist, and returns its ports, in the original's order. It is reset, and no token moves, until it may wake.</summary>
    public (TokenPort[] Inputs, TokenPort[] Outputs) Embed(
        NetlistBuilder builder, Netlist original, NetId mayWake, IReadOnlyList<(NetId Valid, NetId Data)> offered, IReadOnlyList<NetId> room)
    {
        var logic = builder.Logic;
        var isAwake = builder.AddRegister("awake", 1);
        builder.SetNext(isAwake, logic.Or(isAwake, mayWake));
        var driven = new Dictionary<string, NetId> { [Reset] = logic.Not(isAwake) };
        foreach (var (port, token) in original.Inputs.Zip(offered))
        {
            driven[port.Name + Valid] = logic.And(isAwake, token.Valid);
            driven[port.Name + Data] = token.Data;
        }

        foreach (var (port, ready) in original.Outputs.Zip(room))
        {
            driven[port.Name + Ready] = logic.And(isAwake, ready);
        }

        var copy = new Embedding(builder, netlist, Name);
        copy.Connect([.. netlist.Inputs.Select(port => driven[port.Name])], logic.Bit(true));
        foreach (var (number, port) in netlist.Outputs.Index())
        {
            driven[port.Name] = copy.Output(number);
        }

        return ([.. original.Inputs.Select(port => PortOf(port.Name))], [.. original.Outputs.Select(port => PortOf(port.Name))]);

        TokenPort PortOf(string name) => new(driven[name + Valid], driven[name + Ready], driven[name + Data]);
    }
}
