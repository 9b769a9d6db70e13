using Emu.Netlists;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Preparation;

/// <summary>One of several equal instances, which the shared code of its unit steps.</summary>
/// <param name="Unit">An index into <see cref="PreparedDesign.Units"/>.</param>
/// <param name="Registers">The root's number for each register of the unit.</param>
/// <param name="Memories">The same for memories.</param>
/// <param name="Effects">The same for effects.</param>
/// <param name="FirstInput">The first of the root's outputs that feed the unit's inputs.</param>
internal sealed record Instance(int Unit, ImmutableArray<int> Registers, ImmutableArray<int> Memories, ImmutableArray<int> Effects, int FirstInput);

/// <summary>
/// A netlist made ready for code: in machine words, simplified, and with its repeated instances set apart as units.
/// The root lists all state and effects, but never changes or fires those of instances. A unit's outputs are its
/// results (see <see cref="InstanceBorder"/>), which it keeps in its last registers for the root to read.
/// </summary>
internal sealed record PreparedDesign(Netlist Root, ImmutableArray<Netlist> Units, ImmutableArray<Instance> Instances)
{
    public static PreparedDesign From(Netlist netlist)
    {
        var design = InstanceSharing.Apply(WordSplitting.Apply(netlist));
        return design with { Root = Simplification.Apply(design.Root), Units = [.. design.Units.Select(Simplification.Apply)] };
    }

    /// <summary>A digest of all that code depends on. Names, places, formats and initial values do not count.</summary>
    public static string ShapeOf(Netlist netlist)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        WriteAll(netlist.Cells, cell =>
        {
            writer.Write((byte)cell.Kind);
            writer.Write7BitEncodedInt(cell.Width);
            writer.Write7BitEncodedInt(cell.Index);
            WriteAll(cell.Inputs, Write);
            if (cell.Kind == CellKind.Constant)
            {
                WriteAll([.. cell.Value.ToByteArray()], writer.Write);
            }
        });
        WriteAll(netlist.Inputs, input => writer.Write(input.Width));
        WriteAll(netlist.Outputs, output => Write(output.Net));
        WriteAll(netlist.Registers, register => Write(register.Next));
        WriteAll(netlist.Memories, memory =>
        {
            writer.Write(memory.Width);
            writer.Write(memory.Depth);
        });
        WriteAll(netlist.Writes, write =>
        {
            writer.Write(write.Memory);
            WriteAll([.. write.Nets], Write);
        });
        WriteAll(netlist.Effects, effect =>
        {
            writer.Write(effect.Stops);
            WriteAll([.. effect.Nets], Write);
        });
        return ContentCache.KeyOf(stream.GetBuffer().AsSpan(0, (int)stream.Length));

        void Write(NetId net) => writer.Write7BitEncodedInt(net.Index);

        void WriteAll<T>(ImmutableArray<T> items, Action<T> write)
        {
            writer.Write7BitEncodedInt(items.Length);
            foreach (var item in items)
            {
                write(item);
            }
        }
    }
}
