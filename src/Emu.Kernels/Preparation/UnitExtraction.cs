using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Kernels.Preparation;

/// <summary>The step of one instance as a netlist of its own, and what its parts are in the whole.</summary>
internal sealed record Extraction(
    int Scope,
    Netlist Unit,
    ImmutableArray<NetId> Inputs,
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
    private readonly int scope;
    private readonly NetlistBuilder builder = new();
    private readonly Dictionary<int, NetId> copies = [];
    private readonly Dictionary<int, NetId> registers = [];
    private readonly Dictionary<int, int> memories = [];
    private readonly List<NetId> inputs = [];

    private UnitExtraction(Netlist netlist, int[] owners, int scope)
    {
        this.netlist = netlist;
        this.owners = owners;
        this.scope = scope;
    }

    /// <param name="netlist">The whole.</param>
    /// <param name="owners">For each scope, the instance to extract that holds it, or 0.</param>
    public static List<Extraction> ExtractAll(Netlist netlist, int[] owners)
    {
        var registers = Enumerable.Range(0, netlist.Registers.Length).ToLookup(index => owners[netlist.Registers[index].Origin.Scope]);
        var memories = Enumerable.Range(0, netlist.Memories.Length).ToLookup(index => owners[netlist.Memories[index].Origin.Scope]);
        var effects = Enumerable.Range(0, netlist.Effects.Length).ToLookup(index => owners[netlist.Effects[index].Origin.Scope]);
        var writes = netlist.Writes.ToLookup(write => owners[netlist.Memories[write.Memory].Origin.Scope]);
        return [.. owners.Distinct().Where(scope => scope != 0).AsParallel().AsOrdered().Select(scope =>
            new UnitExtraction(netlist, owners, scope).Extract([.. registers[scope]], [.. memories[scope]], [.. effects[scope]], writes[scope]))];
    }

    private Extraction Extract(
        ImmutableArray<int> ownRegisters, ImmutableArray<int> ownMemories, ImmutableArray<int> ownEffects, IEnumerable<MemoryWrite> ownWrites)
    {
        foreach (int register in ownRegisters)
        {
            registers[register] = builder.AddRegister("", netlist.Registers[register].Width);
        }

        foreach (int memory in ownMemories)
        {
            memories[memory] = builder.AddMemory("", netlist.Memories[memory].Width, netlist.Memories[memory].Depth);
        }

        foreach (int register in ownRegisters)
        {
            builder.SetNext(registers[register], Copy(netlist.Registers[register].Next));
        }

        foreach (var write in ownWrites)
        {
            builder.AddWrite(memories[write.Memory], Copy(write.Enable), Copy(write.Address), Copy(write.Data), Copy(write.Mask));
        }

        foreach (var effect in ownEffects.Select(index => netlist.Effects[index]))
        {
            builder.AddEffect(effect.Kind, Copy(effect.Enable), [.. effect.Arguments.Select(Copy)]);
        }

        return new Extraction(scope, builder.Build(), [.. inputs], ownRegisters, ownMemories, ownEffects);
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
        CellKind.MemoryRead => memories.ContainsKey(cell.Index) && owners[cell.Origin.Scope] == scope,
        _ => owners[cell.Origin.Scope] == scope,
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
