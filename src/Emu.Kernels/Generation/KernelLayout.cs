using Emu.Kernels.Code;

namespace Emu.Kernels.Generation;

/// <summary>All that an engine must know of a kernel's frame. Lists go by the numbers of the netlist in machine words.</summary>
/// <param name="BytesBelow">The size of the frame below its pointer.</param>
/// <param name="BytesAbove">The size from its pointer up.</param>
/// <param name="Registers">Where each register is.</param>
/// <param name="Memories">Row zero of each memory.</param>
/// <param name="Inputs">Where each input goes.</param>
/// <param name="Outputs">The first word of each output port, whole, as the engine's user knows it.</param>
/// <param name="FlagWords">Set to all ones at the start, and whenever state changes from outside.</param>
/// <param name="Constants">Values that the frame must start with.</param>
internal sealed record KernelLayout(
    long BytesBelow,
    long BytesAbove,
    ImmutableArray<Location> Registers,
    ImmutableArray<Location> Memories,
    ImmutableArray<Location> Inputs,
    ImmutableArray<Location> Outputs,
    ImmutableArray<Location> FlagWords,
    ImmutableArray<(Location Place, ulong Value)> Constants)
{
    public static KernelLayout Read(BinaryReader reader)
    {
        return new(reader.ReadInt64(), reader.ReadInt64(), Places(), Places(), Places(), Places(), Places(),
            [.. Places().Select(place => (place, reader.ReadUInt64()))]);

        ImmutableArray<Location> Places() => [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => Place())];

        Location Place() => new(Space.Frame, reader.ReadInt64(), reader.ReadByte())
        {
            Bits = reader.ReadUInt32(),
            UpperDistance = reader.ReadInt32(),
            Slot = reader.ReadBoolean() ? new RingSlot(reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt64()) : null,
        };
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(BytesBelow);
        writer.Write(BytesAbove);
        foreach (var places in new[] { Registers, Memories, Inputs, Outputs, FlagWords, [.. Constants.Select(constant => constant.Place)] })
        {
            writer.Write(places.Length);
            foreach (var place in places)
            {
                writer.Write(place.Offset);
                writer.Write((byte)place.Bytes);
                writer.Write(place.Bits);
                writer.Write(place.UpperDistance);
                writer.Write(place.Slot is not null);
                if (place.Slot is var (slots, position, distance))
                {
                    writer.Write(slots);
                    writer.Write(position);
                    writer.Write(distance);
                }
            }
        }

        foreach (var constant in Constants)
        {
            writer.Write(constant.Value);
        }
    }
}
