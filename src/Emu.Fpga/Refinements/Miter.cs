using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Fpga.Refinements;

/// <summary>What Vijayaraghavan and Arvind ask of a primitive LI-BDN.</summary>
internal enum Property
{
    EqualTokens,
    NoExtraneousDependencies,
    SelfCleaning,
}

/// <summary>One property at one port.</summary>
internal sealed record Claim(Property Property, string Port);

/// <summary>
/// A node beside its original, between FIFOs that its inputs can stall in every legal way. The original runs a few steps ahead
/// on free data, which gives the tokens to offer and those to expect. Input 0 has a bit for each port, which adds a token or makes room;
/// the others are data. Output 0 has a bit for each claim that is refuted; output 1 one for each that is waiting for the node to move.
/// A wait is a refutation once the node and its FIFOs are at rest, since nothing obliges anyone else to move first.
/// </summary>
internal sealed class Miter
{
    /// <summary>By how many steps the node's ports may differ.</summary>
    private const int Window = 4;
    private const int CountWidth = 4;

    private readonly NetlistBuilder builder = new();
    private readonly Logic logic;
    private readonly List<(Claim Claim, NetId Holds)> waits = [];

    public Miter(Netlist original, TokenNode node)
    {
        logic = builder.Logic;
        builder.Scopes[0] = new Scope("check", -1, "check");
        int inputs = original.Inputs.Length;
        var nudges = builder.AddInput("nudges", Math.Max(1, inputs + original.Outputs.Length));
        NetId[] data = [.. original.Inputs.Select(port => builder.AddInput(port.Name, port.Width))];
        var made = builder.AddRegister("made", CountWidth);
        NetId[] offered = [.. original.Inputs.Select(port => Counter($"{port.Name}_offered"))];
        NetId[] taken = [.. original.Inputs.Select(port => Counter($"{port.Name}_taken"))];
        NetId[] given = [.. original.Outputs.Select(port => Counter($"{port.Name}_given"))];
        NetId[] room = [.. original.Outputs.Select(port => builder.AddRegister($"{port.Name}_room", 1))];

        var makes = All(taken.Concat(given).Select(count => logic.Less(logic.Subtract(made, count), Number(Window))));
        var reference = new Embedding(builder, original with { Signals = [] }, "original");
        reference.Connect(data, makes);
        Count(made, makes);
        NetId[] expected = [.. given.Select((count, port) => Queue(reference.Output(port), count))];

        // A node that reads data before it is valid must not find the right value there.
        NetId[] valid = [.. offered.Zip(taken, IsAhead)];
        var offers = data.Select((free, port) => (valid[port], logic.Mux(valid[port], Queue(free, taken[port]), free))).ToList();
        var (firstRegister, firstWrite) = (builder.Registers.Count, builder.Writes.Count);
        var ports = node.Embed(builder, original, builder.Logic.Bit(true), offers, room);
        var isAtRest = All([.. Unchanged(firstRegister, firstWrite), .. ports.Inputs.Concat(ports.Outputs).Select(port => logic.Not(Moves(port)))]);

        var wrong = new List<(Claim Claim, NetId Holds)>();
        foreach (var (port, output) in original.Outputs.Index())
        {
            var moves = Moves(ports.Outputs[port]);
            var opens = logic.And(logic.Slice(nudges, inputs + port, 1), IsAhead(made, given[port]));
            builder.SetNext(room[port], logic.Mux(room[port], logic.Not(moves), opens));
            Count(given[port], moves);
            builder.AddSignal($"{output.Name}_expected", expected[port]);
            wrong.Add((new(Property.EqualTokens, output.Name), logic.And(moves, logic.Not(logic.Equal(ports.Outputs[port].Data, expected[port])))));

            var needs = NeedsOf(original, output.Net);
            var isDue = offered.Select((count, input) => needs.Contains(input) ? IsAhead(count, given[port]) : IsLevel(count, given[port]));
            var isLevel = given.Select(other => IsLevel(other, given[port]));
            waits.Add((new(Property.NoExtraneousDependencies, output.Name), All([room[port], logic.Not(moves), .. isDue, .. isLevel])));
        }

        foreach (var (port, input) in original.Inputs.Index())
        {
            var moves = Moves(ports.Inputs[port]);
            Count(offered[port], logic.And(logic.Slice(nudges, port, 1), IsAhead(made, offered[port])));
            Count(taken[port], moves);
            waits.Add((new(Property.SelfCleaning, input.Name), All([logic.Not(moves), .. offered.Concat(given).Select(count => IsAhead(count, taken[port]))])));
        }

        Claims = [.. wrong.Concat(waits).Select(entry => entry.Claim)];
        var refuted = logic.Concat([.. wrong.Select(entry => entry.Holds), .. waits.Select(wait => logic.And(wait.Holds, isAtRest))]);
        builder.AddOutput("refuted", refuted);
        builder.AddOutput("waiting", logic.Concat([.. wrong.Select(_ => logic.Bit(false)), .. waits.Select(wait => wait.Holds)]));
        builder.AddOutput("made", makes);
        builder.AddSignal("refuted", logic.Any(refuted));
        Netlist = builder.Build();

        NetId Queue(NetId token, NetId count)
        {
            NetId[] slots = [.. Enumerable.Range(0, Window).Select(_ => builder.AddRegister("slot", logic.WidthOf(token)))];
            foreach (var (number, slot) in slots.Index())
            {
                builder.SetNext(slot, logic.Mux(logic.And(makes, IsAt(made, number)), token, slot));
            }

            return slots.Index().Skip(1).Aggregate(slots[0], (other, slot) => logic.Mux(IsAt(count, slot.Index), slot.Item, other));
        }
    }

    public Netlist Netlist { get; }

    public ImmutableArray<Claim> Claims { get; }

    private static HashSet<int> NeedsOf(Netlist netlist, NetId output)
    {
        bool[] cone = netlist.ConeOf([output]);
        return [.. netlist.Cells.Where((cell, index) => cone[index] && cell.Kind == CellKind.Input).Select(cell => cell.Index)];
    }

    private NetId Number(int value) => logic.Constant(CountWidth, value);

    private NetId All(IEnumerable<NetId> conditions) => conditions.Aggregate(logic.Bit(true), logic.And);

    private NetId Moves(TokenPort port) => logic.And(port.Valid, port.Ready);

    private NetId IsAt(NetId count, int slot) => logic.Equal(logic.And(count, Number(Window - 1)), Number(slot));

    /// <summary>Counts wrap, and are never far apart.</summary>
    private NetId IsAhead(NetId count, NetId other) => logic.Slice(logic.Subtract(other, count), CountWidth - 1, 1);

    private NetId IsLevel(NetId count, NetId other) => logic.Not(IsAhead(other, count));

    private NetId Counter(string name)
    {
        var count = builder.AddRegister(name, CountWidth);
        builder.AddSignal(name, count);
        return count;
    }

    private void Count(NetId counter, NetId counts) => builder.SetNext(counter, logic.Add(counter, logic.Resize(counts, CountWidth)));

    private List<NetId> Unchanged(int firstRegister, int firstWrite) =>
    [
        .. builder.Registers.Index().Skip(firstRegister)
            .Select(entry => logic.Equal(entry.Item.Next, logic.Make(CellKind.Register, entry.Item.Width, [], entry.Index))),
        .. builder.Writes.Skip(firstWrite).Select(write => logic.Not(write.Enable)),
    ];
}
