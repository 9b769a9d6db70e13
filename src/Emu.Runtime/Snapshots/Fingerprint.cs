using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Netlists;
using Emu.Netlists.Effects;

namespace Emu.Runtime.Snapshots;

/// <summary>
/// Tells designs apart by what they compute. Each net is hashed from its inputs, down to the names of state, so the order of
/// cells, the probes of waves, comments, the wording of prints and the place of the sources do not count.
/// </summary>
/// <param name="Top">The name of the top module.</param>
/// <param name="Clocks">Their names and periods.</param>
/// <param name="Logic">By instance, a hash of all that feeds its state and its effects.</param>
/// <param name="Start">A hash of the initial state, which holds programs, plusargs and stimulus.</param>
internal sealed record Fingerprint(string Top, string Clocks, ImmutableSortedDictionary<string, ulong> Logic, ulong Start)
{
    public static ImmutableSortedDictionary<string, ulong> NoLogic { get; } = ImmutableSortedDictionary.Create<string, ulong>(StringComparer.Ordinal);

    public static Fingerprint Of(Netlist netlist)
    {
        var names = new StateNames(netlist);
        ulong[] registers = [.. netlist.Registers.Select(register => Hash(names.Of(register)))];
        ulong[] memories = [.. netlist.Memories.Select(memory => Hash(names.Of(memory)))];
        ulong[] nets = HashNets(netlist, registers, memories);
        var logic = new Dictionary<string, ulong>();
        ulong start = 0;
        foreach (var (index, register) in netlist.Registers.Index().Where(entry => SavedState.Includes(entry.Item)))
        {
            Add(register.Origin, registers[index], [register.Next]);
            start += Hash(registers[index], Hash(register.Initial));
        }

        foreach (var (index, memory) in netlist.Memories.Index())
        {
            start += memory.Contents.Segments.Aggregate(memories[index], (hash, rows) => Hash(hash, (ulong)rows.Address, Hash(rows.Words.AsSpan())));
        }

        foreach (var writes in netlist.Writes.GroupBy(write => write.Memory))
        {
            Add(netlist.Memories[writes.Key].Origin, memories[writes.Key], writes.SelectMany(write => write.Nets));
        }

        foreach (var effect in netlist.Effects.Where(effect => effect.Kind != EffectKind.Sample))
        {
            Add(effect.Origin, (ulong)effect.Kind, effect.Nets);
        }

        string clocks = string.Join(',', netlist.Timebase.Clocks.Select(clock => $"{clock.Name}={clock.Period}"));
        return new Fingerprint(netlist.Scopes[0].Name, clocks, NoLogic.AddRange(logic), start);

        void Add(Origin origin, ulong subject, IEnumerable<NetId> sources) =>
            CollectionsMarshal.GetValueRefOrAddDefault(logic, names.InstanceOf(origin), out _) += Hash([subject, .. sources.Select(net => nets[net.Index])]);
    }

    private static ulong[] HashNets(Netlist netlist, ulong[] registers, ulong[] memories)
    {
        var nets = new ulong[netlist.Cells.Length];
        for (int index = 0; index < nets.Length; index++)
        {
            var cell = netlist.Cells[index];
            ulong subject = cell.Kind switch
            {
                CellKind.Constant => Hash(cell.Value),
                CellKind.Input => Hash(netlist.Inputs[cell.Index].Name),
                CellKind.Register => registers[cell.Index],
                CellKind.MemoryRead => memories[cell.Index],
                _ => (ulong)cell.Index,
            };

            // The builder orders the operands of these by their numbers, which mean nothing.
            bool commutes = cell.Kind is CellKind.And or CellKind.Or or CellKind.Xor or CellKind.Add or CellKind.Multiply or CellKind.Equal;
            ulong operands = 0;
            foreach (var input in cell.Inputs)
            {
                operands = commutes ? operands + nets[input.Index] : Hash(operands, nets[input.Index]);
            }

            nets[index] = Hash((ulong)cell.Kind, (ulong)cell.Width, subject, operands);
        }

        return nets;
    }

    private static ulong Hash(params ReadOnlySpan<ulong> words) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(words));

    private static ulong Hash(string text) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text.AsSpan()));

    private static ulong Hash(BigInteger value) => XxHash3.HashToUInt64(value.ToByteArray());

    private static ulong Hash(StateName name) => Hash(Hash(name.Instance), Hash(name.Name));
}
