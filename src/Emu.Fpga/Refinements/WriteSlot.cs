using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Fpga.Refinements;

/// <summary>
/// Writes that take the port of a block RAM together: those to one address, such as the bytes of a word; or a sweep of one value over
/// neighbouring rows, as in a reset, which takes a host cycle for each row only in the steps in which it happens.
/// </summary>
/// <param name="Writes">For a sweep, the first alone.</param>
/// <param name="Rows">More than one for a sweep.</param>
internal sealed record WriteSlot(ImmutableList<MemoryWrite> Writes, int Rows)
{
    public static List<WriteSlot> Group(Logic logic, IEnumerable<MemoryWrite> writes)
    {
        var slots = new List<WriteSlot>();
        foreach (var write in writes)
        {
            switch (slots)
            {
                case [.., { Rows: 1 } last] when last.Writes[0].Address == write.Address:
                    slots[^1] = last with { Writes = last.Writes.Add(write) };
                    break;
                case [.., { Writes: [var first] } last] when Continues(logic, first, last.Rows, write):
                    slots[^1] = last with { Rows = last.Rows + 1 };
                    break;
                default:
                    slots.Add(new WriteSlot([write], 1));
                    break;
            }
        }

        return slots;
    }

    public NetId AddressAt(Logic logic, NetId swept) =>
        Rows == 1 ? Writes[0].Address : logic.Add(Writes[0].Address, logic.Resize(swept, logic.WidthOf(Writes[0].Address)));

    private static bool Continues(Logic logic, MemoryWrite first, int rows, MemoryWrite write) =>
        (first.Enable, first.Data, first.Mask) == (write.Enable, write.Data, write.Mask)
        && Split(logic, first.Address) is var (start, above)
        && Split(logic, write.Address) == (start + rows, above);

    /// <summary>An address whose low bits are constant. Those above choose among shared instances.</summary>
    private static (BigInteger Row, (int Width, NetId? Net) Above)? Split(Logic logic, NetId address) => logic[address] switch
    {
        { Kind: CellKind.Constant } whole => (whole.Value, (whole.Width, null)),
        { Kind: CellKind.Concat, Inputs: [var low, var high] } when logic.ValueOf(low) is { } row => (row, (logic.WidthOf(low), high)),
        _ => null,
    };
}
