using Emu.Kernels.Code;

namespace Emu.Kernels.Generation;

/// <summary>Where one instance is: in a lane of a unit's frame, which is at an offset in the root's.</summary>
internal sealed record Seat(UnitState Unit, long Offset, int Lane)
{
    public IEnumerable<Location> Registers => Unit.Registers.Select(InLane);

    public IEnumerable<Location> Inputs => Unit.Inputs.Select(InLane);

    public IEnumerable<Location> EffectNumbers => Unit.EffectNumbers.Select(InLane);

    public IEnumerable<Location> Memories => Unit.Memories.Zip(Unit.MemoryStrides, (rows, stride) => rows.Moved(Offset + (Lane * stride)));

    /// <summary>Inputs of 64 bits have the even lanes first, so that their halves can be parted without a shuffle.</summary>
    private Location InLane(Location first) => first switch
    {
        { Bits: 1 } => first.Moved(Offset) with { Bits = 1u << Lane },
        { Bytes: 8 } => first.Moved(Offset + (8 * ((Lane % 2 * Unit.Lanes / 2) + (Lane / 2)))),
        _ => first.Moved(Offset + (first.Bytes * Lane)),
    };
}
