using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Fpga.Verilog;

/// <summary>Bits of a read, from an offset, that a field takes in the steps in which <paramref name="When"/> is 1.</summary>
internal sealed record FieldSource(NetId Read, int Offset, NetId When);

/// <summary>
/// Bits of a register that a memory read may feed. A flag for each source says that the field's value is in that
/// read's own output register. With no flag set, it is in the field's flip-flops.
/// </summary>
/// <param name="Offset">In the register.</param>
/// <param name="Width">Bits in the field.</param>
/// <param name="Changes">Whether the field takes anything in this step.</param>
/// <param name="Other">What it takes if not one of its sources. Null if that never happens.</param>
/// <param name="Sources">At most one is taken in a step.</param>
internal sealed record Field(int Offset, int Width, NetId Changes, NetId? Other, ImmutableArray<FieldSource> Sources);

/// <summary>
/// Finds the reads that block RAM can serve, whose output register has no reset, no initial value and no other input.
/// A netlist reads its memories combinationally, and a register in the RTL has all of those, so synthesis would not find
/// them reliably, and never once state access is in the way. There are two kinds: a read whose data goes only through
/// multiplexers into registers, and one whose address comes from registers, and so is known a step ahead.
/// </summary>
internal sealed class RegisteredReads
{
    /// <summary>No block RAM has more.</summary>
    private const int MostWritePorts = 2;

    /// <summary>How many cells deep an address is followed back to its registers.</summary>
    private const int MostAddressLogic = 4;

    private readonly Netlist netlist;
    private readonly Logic logic;

    /// <summary>
    /// For each net that carries a registered read's data, the offsets inside it at which that data starts or ends.
    /// </summary>
    private readonly Dictionary<NetId, SortedSet<int>> seams = [];

    /// <param name="netlist">A legal netlist.</param>
    /// <param name="logic">Holds its cells under their own numbers, and gets more.</param>
    /// <param name="areWanted">If not, it finds none.</param>
    public RegisteredReads(Netlist netlist, Logic logic, bool areWanted)
    {
        this.netlist = netlist;
        this.logic = logic;
        bool[] escapes = FindEscapes();
        var writes = netlist.Writes.ToLookup(write => write.Memory, write => write.Address);
        bool[] suits = [.. netlist.Memories.Select((_, memory) => areWanted && writes[memory].Distinct().Count() <= MostWritePorts)];
        List<NetId> reads = [.. Nets().Where(net => netlist[net] is { Kind: CellKind.MemoryRead } cell && suits[cell.Index])];
        FindSeams([.. reads.Where(read => !escapes[read.Index])]);
        FindFields();
        foreach (var read in reads.Where(read => escapes[read.Index]))
        {
            if (Ahead(netlist[read].Inputs[0], MostAddressLogic) is NetId address && logic.ValueOf(address) is null)
            {
                NextAddresses[read] = address;
            }
        }
    }

    /// <summary>The registers that reads feed, each as fields that cover it.</summary>
    public Dictionary<int, ImmutableArray<Field>> Fields { get; } = [];

    /// <summary>The reads of the first kind, and whether a field takes their data in this step.</summary>
    public Dictionary<NetId, NetId> Enables { get; } = [];

    /// <summary>The reads of the second kind, and their addresses in the next step.</summary>
    public Dictionary<NetId, NetId> NextAddresses { get; } = [];

    /// <summary>Whether data passes from this input to the cell's output unchanged.</summary>
    private static bool Passes(Cell cell, int input) =>
        cell.Kind is CellKind.Slice or CellKind.Concat || (cell.Kind == CellKind.Mux && input > 0);

    private IEnumerable<NetId> Nets() => Enumerable.Range(0, netlist.Cells.Length).Select(index => new NetId(index));

    /// <summary>Marks the nets that are used for anything but to be passed on into registers.</summary>
    private bool[] FindEscapes()
    {
        var escapes = new bool[netlist.Cells.Length];
        foreach (var root in (netlist with { Registers = [] }).StepRoots().Concat(netlist.Outputs.Select(output => output.Net)))
        {
            escapes[root.Index] = true;
        }

        for (int index = escapes.Length - 1; index >= 0; index--)
        {
            foreach (var (position, input) in netlist.Cells[index].Inputs.Index())
            {
                escapes[input.Index] |= escapes[index] || !Passes(netlist.Cells[index], position);
            }
        }

        return escapes;
    }

    private void FindSeams(HashSet<NetId> reads)
    {
        foreach (var net in Nets())
        {
            var cell = netlist[net];
            if (!reads.Contains(net) && !cell.Inputs.Any(seams.ContainsKey))
            {
                continue;
            }

            var found = new List<int>();
            int start = cell.Kind == CellKind.Slice ? -cell.Index : 0;
            foreach (var input in cell.Inputs)
            {
                if (seams.TryGetValue(input, out var inner))
                {
                    found.AddRange(inner.Append(0).Append(netlist[input].Width).Select(seam => start + seam));
                }

                start += cell.Kind == CellKind.Concat ? netlist[input].Width : 0;
            }

            seams[net] = [.. found.Where(seam => seam > 0 && seam < cell.Width)];
        }
    }

    private void FindFields()
    {
        foreach (var (index, register) in netlist.Registers.Index().Where(entry => seams.ContainsKey(entry.Item.Next)))
        {
            int[] ends = [0, .. seams[register.Next], register.Width];
            Fields[index] = [.. ends.Zip(ends.Skip(1), (start, end) => FieldOf(index, start, end - start, mayHold: true))];
        }

        var uses = Fields.Values
            .SelectMany(fields => fields)
            .SelectMany(field => field.Sources)
            .ToLookup(source => source.Read, source => source.When);
        foreach (var use in uses)
        {
            Enables[use.Key] = use.Aggregate(logic.Or);
        }

        // A field can leave its value in a read's output register only if nobody else makes that read go again.
        foreach (int register in Fields.Keys.ToList())
        {
            Fields[register] =
            [
                .. Fields[register].Select(field => field.Sources.All(source => uses[source.Read].All(when => when == source.When))
                    ? field
                    : FieldOf(register, field.Offset, field.Width, mayHold: false)),
            ];
        }
    }

    private Field FieldOf(int register, int start, int width, bool mayHold)
    {
        logic.Origin = netlist.Registers[register].Origin;
        var present = logic.Slice(logic.Make(CellKind.Register, netlist.Registers[register].Width, [], register), start, width);
        var known = new Dictionary<(NetId, int), Field>();
        return Trace(netlist.Registers[register].Next, start);

        Field Trace(NetId net, int offset)
        {
            if (!known.TryGetValue((net, offset), out var field))
            {
                known[(net, offset)] = field = !seams.ContainsKey(net) ? Plain(net, offset) : netlist[net] switch
                {
                    { Kind: CellKind.MemoryRead } =>
                        new Field(start, width, logic.Bit(true), null, [new(net, offset, logic.Bit(true))]),
                    { Kind: CellKind.Mux, Inputs: var inputs } =>
                        Choose(inputs[0], Trace(inputs[1], offset), Trace(inputs[2], offset)),
                    { Kind: CellKind.Slice } slice => Trace(slice.Inputs[0], slice.Index + offset),
                    _ => TracePart(net, offset),
                };
            }

            return field;
        }

        Field TracePart(NetId whole, int offset)
        {
            int inner = offset;
            foreach (var part in netlist[whole].Inputs)
            {
                if (inner >= 0 && inner + width <= netlist[part].Width)
                {
                    return Trace(part, inner);
                }

                inner -= netlist[part].Width;
            }

            return Plain(whole, offset);
        }

        Field Plain(NetId net, int offset) => logic.Slice(net, offset, width) is var value && mayHold && value == present
            ? new Field(start, width, logic.Bit(false), null, [])
            : new Field(start, width, logic.Bit(true), value, []);
    }

    private Field Choose(NetId select, Field one, Field zero)
    {
        var sources = one.Sources.Concat(zero.Sources).DistinctBy(source => (source.Read, source.Offset));
        return one with
        {
            Changes = logic.Mux(select, one.Changes, zero.Changes),
            Other = one.Other is NetId a && zero.Other is NetId b ? logic.Mux(select, a, b) : one.Other ?? zero.Other,
            Sources = [.. sources.Select(source => source with { When = logic.Mux(select, When(one, source), When(zero, source)) })],
        };

        NetId When(Field field, FieldSource wanted) =>
            field.Sources.FirstOrDefault(source => (source.Read, source.Offset) == (wanted.Read, wanted.Offset))?.When
            ?? logic.Bit(false);
    }

    /// <summary>The value of a net in the next step, if it follows from plain registers through a little logic.</summary>
    private NetId? Ahead(NetId net, int depth)
    {
        var cell = netlist[net];
        switch (cell.Kind)
        {
            case CellKind.Constant:
                return net;
            case CellKind.Register:
                return Fields.ContainsKey(cell.Index) ? null : netlist.Registers[cell.Index].Next;
            case var kind when depth > 0 && (cell.IsWiring || kind is CellKind.Not or CellKind.Add or CellKind.Subtract):
                var inputs = cell.Inputs.Select(input => Ahead(input, depth - 1)).ToList();
                return inputs.Contains(null) ? null : logic.Copy(cell, [.. inputs.Select(input => input!.Value)]);
            default:
                return null;
        }
    }
}
