using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Kernels.Preparation;

/// <summary>The step of one instance as a netlist of its own, and what its parts are in the whole.</summary>
internal sealed record Extraction(
    int Scope,
    Netlist Unit,
    ImmutableArray<NetId> Inputs,
    ImmutableArray<NetId> Results,
    ImmutableArray<int> Registers,
    ImmutableArray<int> Memories,
    ImmutableArray<int> Effects);

/// <summary>
/// Copies the state of one instance, and the logic inside it that the state needs. Cells are numbered in the order
/// in which they are reached, so equal instances give equal netlists wherever they stood.
/// </summary>
internal sealed class UnitExtraction
{
    private readonly Netlist netlist;
    private readonly int[] owners;
    private readonly NetlistBuilder builder = new();
    private readonly Dictionary<int, NetId> copies = [];
    private readonly OrderedDictionary<int, NetId> registers = [];
    private readonly OrderedDictionary<int, int> memories = [];
    private readonly List<int> effects = [];
    private readonly List<NetId> inputs = [];

    private UnitExtraction(Netlist netlist, int[] owners, int scope)
    {
        this.netlist = netlist;
        this.owners = owners;
        Scope = scope;
    }

    public int Scope { get; }

    public IReadOnlyList<NetId> Inputs => inputs;

    /// <summary>Copies the step of every instance.</summary>
    /// <param name="netlist">The whole.</param>
    /// <param name="owners">For each scope, the instance to extract that holds it, or 0.</param>
    public static List<UnitExtraction> StartAll(Netlist netlist, int[] owners)
    {
        var registers = Enumerable.Range(0, netlist.Registers.Length).ToLookup(index => owners[netlist.Registers[index].Origin.Scope]);
        var memories = Enumerable.Range(0, netlist.Memories.Length).ToLookup(index => owners[netlist.Memories[index].Origin.Scope]);
        var effects = Enumerable.Range(0, netlist.Effects.Length).ToLookup(index => owners[netlist.Effects[index].Origin.Scope]);
        var writes = netlist.Writes.ToLookup(write => owners[netlist.Memories[write.Memory].Origin.Scope]);
        List<UnitExtraction> all = [.. owners.Distinct().Where(scope => scope != 0).Select(scope => new UnitExtraction(netlist, owners, scope))];
        Parallel.ForEach(all, one => one.CopyStep(registers[one.Scope], memories[one.Scope], effects[one.Scope], writes[one.Scope]));
        return all;
    }

    /// <summary>Adds an output for each result, and a register to keep it in.</summary>
    public Extraction Finish(ImmutableArray<NetId> results)
    {
        foreach (var result in results)
        {
            builder.AddOutput("", Copy(result));
            builder.AddRegister("", netlist[result].Width);
        }

        return new Extraction(Scope, builder.Build(), [.. inputs], results, [.. registers.Keys], [.. memories.Keys], [.. effects]);
    }

    private void CopyStep(IEnumerable<int> ownRegisters, IEnumerable<int> ownMemories, IEnumerable<int> ownEffects, IEnumerable<MemoryWrite> ownWrites)
    {
        foreach (int register in ownRegisters)
        {
            registers[register] = builder.AddRegister("", netlist.Registers[register].Width);
        }

        foreach (int memory in ownMemories)
        {
            memories[memory] = builder.AddMemory("", netlist.Memories[memory].Width, netlist.Memories[memory].Depth);
        }

        foreach (var (register, value) in registers)
        {
            builder.SetNext(value, Copy(netlist.Registers[register].Next));
        }

        foreach (var write in ownWrites)
        {
            builder.AddWrite(memories[write.Memory], Copy(write.Enable), Copy(write.Address), Copy(write.Data), Copy(write.Mask));
        }

        effects.AddRange(ownEffects);
        foreach (var effect in effects.Select(index => netlist.Effects[index]))
        {
            builder.AddEffect(effect.Kind, Copy(effect.Enable), [.. effect.Arguments.Select(Copy)]);
        }
    }

    /// <summary>Depth first, with a stack of its own, since logic can be very deep.</summary>
    private NetId Copy(NetId root)
    {
        var pending = new Stack<NetId>([root]);
        while (pending.TryPeek(out var net))
        {
            if (!copies.ContainsKey(net.Index) && IsInside(netlist[net]))
            {
                foreach (var input in netlist[net].Inputs)
                {
                    if (!copies.ContainsKey(input.Index))
                    {
                        pending.Push(input);
                    }
                }
            }

            if (pending.Peek() == net && !copies.ContainsKey(pending.Pop().Index))
            {
                copies[net.Index] = CopyOne(net);
            }
        }

        return copies[root.Index];
    }

    private bool IsInside(Cell cell) => cell.Kind switch
    {
        CellKind.Constant => true,
        CellKind.Input or CellKind.Boundary => false,
        CellKind.Register => registers.ContainsKey(cell.Index),
        CellKind.MemoryRead => memories.ContainsKey(cell.Index) && owners[cell.Origin.Scope] == Scope,
        _ => owners[cell.Origin.Scope] == Scope,
    };

    private NetId CopyOne(NetId net)
    {
        var cell = netlist[net];
        if (!IsInside(cell))
        {
            inputs.Add(net);
            return builder.AddInput("", cell.Width);
        }

        return cell.Kind switch
        {
            CellKind.Constant => builder.Logic.Constant(cell.Width, cell.Value),
            CellKind.Register => registers[cell.Index],
            CellKind.MemoryRead => builder.Read(memories[cell.Index], copies[cell.Inputs[0].Index]),
            _ => builder.Logic.Make(cell.Kind, cell.Width, [.. cell.Inputs.Select(input => copies[input.Index])], cell.Index),
        };
    }
}
