using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Netlists.State;

namespace Emu.Fpga.Refinements;

/// <summary>
/// The place in a design where a user's node goes. It is written as a memory, since no pass looks into one or parts it from its
/// ports: a write for each input, and a read for each output, whose address is the output's number and the inputs that it depends on.
/// Only <see cref="Sequencing"/> can give it a meaning. The design must have been loaded with the instance's ports as borders.
/// </summary>
internal static class Socket
{
    private const string Prefix = "socket for ";
    private const int NumberWidth = 16;

    public static string NameFor(string path) => Prefix + path;

    public static bool Is(Memory memory) => memory.Name.StartsWith(Prefix, StringComparison.Ordinal);

    public static int OutputAt(Logic logic, NetId address) => (int)logic.ValueOf(logic.Slice(address, 0, NumberWidth))!.Value;

    /// <summary>The instance alone, with its borders as ports.</summary>
    /// <exception cref="RefusalException">It has other ties to the design than those.</exception>
    public static Netlist OriginalAt(Netlist design, int scope, TokenNode node)
    {
        var (inputs, outputs) = BordersOf(design, scope);
        bool[] isInside = design.ScopesWithin(scope);
        var cells = design.Cells.ToBuilder();
        foreach (var (number, port) in inputs.Index())
        {
            cells[port.Net.Index] = design[port.Net] with { Kind = CellKind.Input, Inputs = [], Index = number };
        }

        var alone = Pruning.UnobservableState(
            design with
            {
                Cells = cells.ToImmutable(),
                Inputs = [.. inputs.Select(port => new InputPort(port.Name, design[port.Net].Width, port.Origin))],
                Outputs = [.. outputs.Select(port => port with { Net = design[port.Net].Inputs[0] })],
                Signals = [.. design.Signals.Where(signal => isInside[signal.Origin.Scope])],
                Effects = [],
            },
            keepsNames: true);
        if (design.Effects.FirstOrDefault(effect => isInside[effect.Origin.Scope]) is { } lost)
        {
            throw Refuse(node, "the instance prints, stops or asserts, which a node cannot", lost.Origin);
        }

        var foreign = alone.Cells.FirstOrDefault(cell => cell.Kind is CellKind.Input or CellKind.Register or CellKind.MemoryRead
            && !isInside[OriginOf(alone, cell).Scope]);
        return foreign is null
            ? alone
            : throw Refuse(node, "the instance reads a signal, from here, for which the node has no token port", OriginOf(alone, foreign));
    }

    /// <summary>Puts a socket in the place of an instance, whose own state is then unobservable.</summary>
    /// <exception cref="RefusalException">The design reads the instance past its borders.</exception>
    public static Netlist Insert(Netlist design, int scope, Replacement replacement)
    {
        var (inputs, outputs) = BordersOf(design, scope);
        var origin = new Origin(scope, inputs.Concat(outputs).Select(port => port.Origin.Span).FirstOrDefault());
        int width = inputs.Concat(outputs).Max(port => design[port.Net].Width);
        int memory = design.Memories.Length;
        var needs = outputs.Select((port, number) => (port.Net, Number: number)).ToDictionary(port => port.Net, port => port.Number);
        var rebuilt = new Dictionary<NetId, NetId>();
        var opened = Rewriting.Apply(design, (logic, net, operands) =>
            rebuilt[net] = needs.TryGetValue(net, out int number) ? Read(logic, number) : logic.Copy(design[net], operands));

        var builder = NetlistBuilder.Extending(opened with { Signals = [] });
        builder.Logic.Origin = origin;
        builder.AddMemory(NameFor(replacement.Path), width, 1);
        builder.Outputs.RemoveAll(port => port.Origin.Scope == scope);
        bool[] isInside = design.ScopesWithin(scope);
        foreach (var port in inputs)
        {
            builder.AddWrite(memory, builder.Logic.Bit(true), builder.Logic.Zero(1), builder.Logic.Resize(rebuilt[port.Net], width));
        }

        var result = Pruning.UnobservableState(builder.Build());
        var left = result.Registers.Select(register => register.Origin).Concat(result.Memories.Where(each => !Is(each)).Select(each => each.Origin));
        return left.Where(each => isInside[each.Scope]).Take(1).ToList() is [var read]
            ? throw Refuse(replacement.Node, "the design reads this state of the instance, and not through a token port", read)
            : result;

        NetId Read(Logic logic, int number)
        {
            bool[] cone = design.ConeOf([outputs[number].Net]);
            bool[] own = replacement.Original.ConeOf([replacement.Original.Outputs[number].Net]);
            var needed = replacement.Original.Cells.Where((cell, index) => own[index] && cell.Kind == CellKind.Input)
                .Select(cell => inputs[cell.Index].Net)
                .Where(net => cone[net.Index]);
            logic.Origin = origin;
            var address = logic.Concat([logic.Constant(NumberWidth, number), .. needed.Select(net => rebuilt[net])]);
            return logic.Resize(logic.Make(CellKind.MemoryRead, width, [address], memory), design[outputs[number].Net].Width);
        }
    }

    private static RefusalException Refuse(TokenNode node, string reason, Origin origin) =>
        new(RefinementDiagnostics.CannotReplace(node.Name, reason, origin.Span));

    private static Origin OriginOf(Netlist netlist, Cell state) => state.Kind switch
    {
        CellKind.Register => netlist.Registers[state.Index].Origin,
        CellKind.MemoryRead => netlist.Memories[state.Index].Origin,
        _ => state.Origin,
    };

    /// <summary>The boundary cells in the instance's ports, under the ports' own names.</summary>
    private static (List<NamedNet> Inputs, List<NamedNet> Outputs) BordersOf(Netlist design, int scope)
    {
        var ports = design.Outputs
            .Where(port => port.Origin.Scope == scope && design[port.Net].Kind == CellKind.Boundary)
            .Select(port => port with { Name = port.Name[(design.PathOf(scope).Length + 1)..] })
            .ToLookup(port => design[port.Net].Origin.Scope == scope);
        return ([.. ports[true]], [.. ports[false]]);
    }
}
