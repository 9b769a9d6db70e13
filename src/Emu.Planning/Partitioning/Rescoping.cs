using Emu.Netlists;
using Emu.Netlists.Effects;
using Emu.Netlists.Passes;
using Emu.Netlists.State;

namespace Emu.Planning.Partitioning;

/// <summary>
/// Writes a layout into the netlist: each copy becomes a cell, and every node moves to a scope of its partition.
/// No cell is dropped, and state and effects keep their numbers.
/// </summary>
internal sealed class Rescoping
{
    private readonly WorkGraph work;
    private readonly Netlist netlist;
    private readonly Layout layout;
    private readonly Shares shares;
    private readonly ImmutableArray<Cell>.Builder cells = ImmutableArray.CreateBuilder<Cell>();
    private readonly List<NetId> sources = [];
    private readonly NetId[] originals;
    private readonly Dictionary<(NetId Net, int Partition), NetId> copies = [];

    private Rescoping(WorkGraph work, Layout layout, Shares shares)
    {
        this.work = work;
        this.layout = layout;
        this.shares = shares;
        netlist = work.Netlist;
        originals = new NetId[netlist.Cells.Length];
    }

    /// <summary>The new netlist, and for each of its cells the one that it was made from.</summary>
    public static (Netlist Design, ImmutableArray<NetId> Sources) Apply(WorkGraph work, Layout layout, Shares shares)
    {
        var rescoping = new Rescoping(work, layout, shares);
        rescoping.WriteCells();
        return (rescoping.WithStateAndEffects(), [.. rescoping.sources]);
    }

    private void WriteCells()
    {
        var wiringReaders = FindReadersOfWiredCopies();
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            var net = new NetId(index);
            int node = work.NodeOf(net);
            if (node == WorkGraph.None)
            {
                originals[index] = Add(net, WorkGraph.None, cell.Origin);
                foreach (int partition in wiringReaders[index] ?? [])
                {
                    copies[(net, partition)] = Add(net, partition, cell.Origin);
                }

                continue;
            }

            // A read in another instance than its memory goes with the memory, whatever its own scope.
            int home = layout.Homes[node];
            originals[index] = Add(net, home, cell.Origin.Scope == work.Scopes[node] ? shares.In(home, cell.Origin) : cell.Origin);
            foreach (int partition in layout.CopiesOf(node))
            {
                copies[(net, partition)] = Add(net, partition, shares.In(partition, cell.Origin));
            }
        }
    }

    /// <summary>Wiring that carries a copied cell is needed once for each partition that reads it. Null for all other cells.</summary>
    private SortedSet<int>?[] FindReadersOfWiredCopies()
    {
        var readers = new SortedSet<int>?[netlist.Cells.Length];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            readers[index] = cell.IsWiring && cell.Inputs.Any(CarriesCopy) ? [] : null;
        }

        for (int node = 0; node < work.Size; node++)
        {
            foreach (int operand in work.Operands[node])
            {
                readers[operand]?.UnionWith([layout.Homes[node], .. layout.CopiesOf(node)]);
            }
        }

        for (int index = readers.Length - 1; index >= 0; index--)
        {
            foreach (var input in readers[index] is null ? [] : netlist.Cells[index].Inputs)
            {
                readers[input.Index]?.UnionWith(readers[index]!);
            }
        }

        return readers;

        bool CarriesCopy(NetId net) => readers[net.Index] is not null || !layout.CopiesOf(work.NodeOf(net)).IsEmpty;
    }

    private NetId Add(NetId source, int partition, Origin origin)
    {
        var cell = netlist[source];
        sources.Add(source);
        bool isSame = layout.CopyCount == 0 && origin.Scope == cell.Origin.Scope;
        cells.Add(isSame ? cell : cell with { Inputs = ImmutableArray.CreateRange(cell.Inputs, SeenFrom, partition), Origin = origin });
        return new NetId(cells.Count - 1);
    }

    private NetId SeenFrom(NetId net, int partition) => copies.GetValueOrDefault((net, partition), originals[net.Index]);

    private Netlist WithStateAndEffects()
    {
        var moved = Rewriting.WithCells(netlist, cells.ToImmutable(), net => originals[net.Index]) with
        {
            Registers = [.. netlist.Registers.Select((register, index) => Move(register, layout.Homes[work.Register(index)]))],
            Memories = [.. netlist.Memories.Select((memory, index) =>
                memory with { Origin = shares.In(layout.Homes[work.Memory(index)], memory.Origin) })],
            Writes = [.. netlist.Writes.Select(write => Move(write, layout.Homes[work.Memory(write.Memory)]))],
            Effects = [.. netlist.Effects.Select((effect, index) => Move(effect, layout.Homes[work.Effect(index)]))],
        };
        return moved with { Scopes = [.. shares.Scopes] };
    }

    private Register Move(Register register, int home) =>
        register with { Next = SeenFrom(register.Next, home), Origin = shares.In(home, register.Origin) };

    private MemoryWrite Move(MemoryWrite write, int home) => write with
    {
        Enable = SeenFrom(write.Enable, home),
        Address = SeenFrom(write.Address, home),
        Data = SeenFrom(write.Data, home),
        Mask = SeenFrom(write.Mask, home),
    };

    private Effect Move(Effect effect, int home) => effect with
    {
        Enable = SeenFrom(effect.Enable, home),
        Arguments = ImmutableArray.CreateRange(effect.Arguments, SeenFrom, home),
        Origin = shares.In(home, effect.Origin),
    };
}
