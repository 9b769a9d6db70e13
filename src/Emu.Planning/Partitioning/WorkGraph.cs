using Emu.Netlists;
using Emu.Planning.Cutting;
using Emu.Planning.Partitioning.Hypergraphs;

namespace Emu.Planning.Partitioning;

/// <summary>
/// All that a partition can own, as numbered nodes, with what each costs and reads. First comes the <i>logic</i>, in
/// dependency order, and then the <i>sinks</i>: registers, memories with their writes, and effects.
/// Wiring is seen through, and a reader bears its cost.
/// </summary>
internal sealed class WorkGraph
{
    public const int None = -1;

    /// <summary>Weights are whole picoseconds, so that sums do not depend on their order.</summary>
    public const double WeightPerNanosecond = 1000;

    private readonly int[] cells;
    private readonly int[] nodes;

    public WorkGraph(Netlist netlist, ImmutableArray<double> cellCosts, ImmutableArray<double> cellChanges = default)
    {
        Netlist = netlist;
        Drivers = new Drivers(netlist);
        bool[] live = netlist.ConeOf(netlist.StepRoots());
        cells = [.. Enumerable.Range(0, live.Length)
            .Where(index => live[index] && netlist.Cells[index] is { IsWiring: false, Inputs.IsEmpty: false })];
        nodes = [.. netlist.Cells.Select(cell => cell.Kind == CellKind.Register ? Register(cell.Index) : None)];
        foreach (var (node, cell) in cells.Index())
        {
            nodes[cell] = node;
        }

        Scopes =
        [
            .. cells.Select(index => netlist.Cells[index])
                .Select(cell => cell.Kind == CellKind.MemoryRead ? netlist.Memories[cell.Index].Origin.Scope : cell.Origin.Scope),
            .. netlist.Registers.Select(register => register.Origin.Scope),
            .. netlist.Memories.Select(memory => memory.Origin.Scope),
            .. netlist.Effects.Select(effect => effect.Origin.Scope),
        ];
        Operands = ListOperands();
        Reads = ListReads();
        Readers = Reads.Transpose(Size);
        Weights = Weigh(cellCosts);
        TotalWeight = Weights.Sum();
        Changes = [.. Enumerable.Repeat(cellChanges.IsDefaultOrEmpty ? 1.0 : 0, Size)];
        foreach (var (node, changes) in nodes.Zip(cellChanges.IsDefault ? [] : cellChanges).Where(cell => cell.First != None))
        {
            Changes[node] = changes;
        }
    }

    public Netlist Netlist { get; }

    public Drivers Drivers { get; }

    public int Size => Scopes.Length;

    /// <summary>The number of logic nodes, which is also the first sink.</summary>
    public int LogicCount => cells.Length;

    /// <summary>For each node, its instance. A memory's reads are in that of the memory.</summary>
    public int[] Scopes { get; }

    /// <summary>For each node, the cells that it reads, which may be wiring.</summary>
    public Lists Operands { get; }

    /// <summary>For each node, the logic and registers that it reads.</summary>
    public Lists Reads { get; }

    public Lists Readers { get; }

    public long[] Weights { get; }

    public long TotalWeight { get; }

    /// <summary>For each node, the share of steps in which it would have to be sent.</summary>
    public double[] Changes { get; }

    public int Register(int index) => LogicCount + index;

    public int Memory(int index) => Register(Netlist.Registers.Length) + index;

    public int Effect(int index) => Memory(Netlist.Memories.Length) + index;

    public bool IsLogic(int node) => node < LogicCount;

    /// <summary><see cref="None"/> for wiring, constants, top inputs and dead logic.</summary>
    public int NodeOf(NetId net) => nodes[net.Index];

    public Cell CellOf(int logic) => Netlist.Cells[cells[logic]];

    /// <summary>The node of the memory that a node reads from, or <see cref="None"/>.</summary>
    public int MemoryReadBy(int node) => IsLogic(node) && CellOf(node) is { Kind: CellKind.MemoryRead } read ? Memory(read.Index) : None;

    /// <summary>The bits of a logic node or a register.</summary>
    public int WidthOf(int node) => IsLogic(node) ? CellOf(node).Width : Netlist.Registers[node - LogicCount].Width;

    private Lists ListOperands()
    {
        var writes = Netlist.Writes.ToLookup(write => write.Memory);
        var all = cells.Select(IEnumerable<NetId> (cell) => Netlist.Cells[cell].Inputs)
            .Concat(Netlist.Registers.Select(register => new[] { register.Next }))
            .Concat(Netlist.Memories.Select((_, memory) => writes[memory].SelectMany(write => write.Nets)))
            .Concat(Netlist.Effects.Select(effect => effect.Nets));
        var operands = new Lists();
        var found = new List<int>();
        foreach (var nets in all)
        {
            found.Clear();
            foreach (var net in nets)
            {
                found.Add(net.Index);
            }

            operands.Add(Lists.Distinct(found));
        }

        return operands;
    }

    private Lists ListReads()
    {
        var reads = new Lists();
        var found = new List<int>();
        for (int node = 0; node < Size; node++)
        {
            found.Clear();
            foreach (int operand in Operands[node])
            {
                foreach (var strand in Drivers.Of(new NetId(operand)))
                {
                    if (NodeOf(strand.Bits.Net) is var driver and not None)
                    {
                        found.Add(driver);
                    }
                }
            }

            reads.Add(Lists.Distinct(found));
        }

        return reads;
    }

    private long[] Weigh(ImmutableArray<double> cellCosts)
    {
        double[] costs = new double[Size];
        int[] payers = [.. nodes];
        for (int node = 0; node < Size; node++)
        {
            foreach (int operand in Operands[node])
            {
                Charge(operand, node);
            }
        }

        for (int cell = payers.Length - 1; cell >= 0; cell--)
        {
            if (payers[cell] != None)
            {
                costs[payers[cell]] += cellCosts[cell];
                foreach (var input in Netlist.Cells[cell].Inputs)
                {
                    Charge(input.Index, payers[cell]);
                }
            }
        }

        return Array.ConvertAll(costs, cost => Math.Max(1, (long)Math.Round(cost * WeightPerNanosecond)));

        void Charge(int cell, int payer) => payers[cell] = payers[cell] == None && Netlist.Cells[cell].IsWiring ? payer : payers[cell];
    }
}
