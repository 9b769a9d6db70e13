using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Fpga.Refinements;

/// <summary>
/// Turns a machine into one that is clocked in every host cycle, so that the reads of some memories, and the outputs of users'
/// nodes, can take several. Each is looked up once all that it depends on is known, and is then held until the step.
/// The result has two more inputs. One has a bit for each input that is present, and a last one for when the run has started. The other
/// says to take the step. One more output has a bit for each output that is right, and a last one for when the step may be taken.
/// </summary>
internal sealed class Sequencing
{
    private readonly Netlist netlist;
    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly NetId[] copies;
    private readonly BigInteger[] waits;
    private readonly NetId enable;

    /// <summary>Nothing is known before this. A lookup at power-up would hold what it found until the first step, however wrong.</summary>
    private readonly NetId hasStarted;

    /// <summary>For each input and then each lookup, whether it is known.</summary>
    private readonly List<NetId> known = [];
    private readonly List<Lookup> lookups = [];
    private readonly Dictionary<int, SerialMemory> memories = [];
    private readonly Dictionary<int, PluggedNode> nodes = [];

    private Sequencing(Netlist netlist)
    {
        this.netlist = netlist;
        builder = NetlistBuilder.Like(netlist);
        logic = builder.Logic;
        copies = new NetId[netlist.Cells.Length];
        waits = new BigInteger[netlist.Cells.Length];
        builder.Inputs.AddRange(netlist.Inputs);
        builder.Registers.AddRange(netlist.Registers);
        builder.Memories.AddRange(netlist.Memories);
        var present = builder.AddInput("present", netlist.Inputs.Length + 1);
        hasStarted = logic.Slice(present, netlist.Inputs.Length, 1);
        enable = builder.AddInput("enable", 1);
        known.AddRange(netlist.Inputs.Select((_, port) => logic.Slice(present, port, 1)));
    }

    public static Machine Apply(Machine machine, bool refinesMemories, ImmutableArray<Replacement> replacements)
    {
        var netlist = Pruning.UnusedCells(machine.Netlist with { Signals = [] });
        var sequencing = new Sequencing(netlist);
        var reads = netlist.Cells.Index().Where(entry => entry.Item.Kind == CellKind.MemoryRead)
            .ToLookup(entry => entry.Item.Index, entry => new NetId(entry.Index));
        var applied = new List<string>(machine.Applied);
        foreach (var (index, memory) in netlist.Memories.Index())
        {
            sequencing.logic.Origin = memory.Origin;
            if (Socket.Is(memory))
            {
                var replacement = replacements.Single(each => Socket.NameFor(each.Path) == memory.Name);
                sequencing.nodes[index] = new PluggedNode(sequencing.builder, replacement, sequencing.hasStarted, sequencing.enable);
                applied.Add($"{replacement.Path} is {replacement.Node.Name}");
            }
            else if (refinesMemories && SerialMemory.Pays(netlist, index, [.. reads[index]]))
            {
                sequencing.memories[index] = new SerialMemory(sequencing.builder, index, reads[index].Count(), sequencing.enable);
                applied.Add($"{netlist.PathOf(memory.Origin.Scope, memory.Name)} is block RAM with one port each way");
            }
        }

        if (applied.Count == machine.Applied.Length)
        {
            return machine;
        }

        sequencing.CopyCells();
        var delays = sequencing.Finish();
        return new Machine(Pruning.UnobservableState(sequencing.builder.Build()), machine.Turns, delays, [.. applied]);
    }

    private NetId Copy(NetId net) => copies[net.Index];

    private NetId AllKnown(BigInteger set) => known.Where((_, index) => !(set >> index).IsEven).Aggregate(hasStarted, logic.And);

    private void CopyCells()
    {
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            NetId[] operands = [.. cell.Inputs.Select(Copy)];
            logic.Origin = cell.Origin;
            waits[index] = cell.Kind == CellKind.Input
                ? BigInteger.One << cell.Index
                : cell.Inputs.Aggregate(BigInteger.Zero, (all, input) => all | waits[input.Index]);
            Answer? answer = cell.Kind != CellKind.MemoryRead ? null
                : memories.TryGetValue(cell.Index, out var memory) ? memory.Read(operands[0], AllKnown(waits[index]))
                : nodes.GetValueOrDefault(cell.Index)?.Read(operands[0], cell.Width);
            copies[index] = answer?.Value ?? logic.Copy(cell, operands);
            if (answer is not null)
            {
                lookups.Add(new Lookup(waits[index], answer.Cycles, cell.Index));
                waits[index] = BigInteger.One << known.Count;
                known.Add(answer.IsKnown);
            }
        }
    }

    private Delays Finish()
    {
        foreach (var (index, register) in netlist.Registers.Index())
        {
            logic.Origin = register.Origin;
            var value = logic.Make(CellKind.Register, register.Width, [], index);
            builder.SetNext(value, logic.Mux(enable, Copy(register.Next), value));
        }

        var copied = Rewriting.WithCells(netlist, [], Copy);
        var writes = copied.Writes.ToLookup(write => write.Memory);
        builder.Effects.AddRange(copied.Effects);
        builder.Outputs.AddRange(copied.Outputs);
        builder.Writes.AddRange(copied.Writes
            .Where(write => !memories.ContainsKey(write.Memory) && !nodes.ContainsKey(write.Memory))
            .Select(write => write with { Enable = logic.And(enable, write.Enable) }));

        var isWhole = known.Aggregate(hasStarted, logic.And);
        var written = memories.Select(memory => memory.Value.Finish([.. writes[memory.Key]], isWhole)).ToList();
        var fed = nodes.Select(node => node.Value.Finish(
            [.. netlist.Writes.Where(write => write.Memory == node.Key).Select(write => (Copy(write.Data), AllKnown(waits[write.Data.Index])))]));
        var mayStep = written.Select(memory => memory.IsDone).Concat(fed).Aggregate(isWhole, logic.And);
        builder.AddOutput("settled", logic.Concat([.. netlist.Outputs.Select(output => AllKnown(waits[output.Net.Index])), mayStep]));
        return new Delays(
            netlist.Inputs.Length,
            [.. lookups],
            [.. netlist.Outputs.Select(output => waits[output.Net.Index])],
            written.Select(memory => memory.Cycles).DefaultIfEmpty().Max());
    }
}

/// <summary>What a lookup gives, whether it is there yet, and how many host cycles that takes.</summary>
internal sealed record Answer(NetId Value, NetId IsKnown, int Cycles);
