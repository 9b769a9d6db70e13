using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Netlists.Passes;

/// <summary>
/// Checks that a netlist is well formed. Kernels index raw memory by what a netlist says, so every netlist
/// that arrives from a file or from another process passes through here.
/// </summary>
internal sealed class Invariants
{
    private const int MostWidth = 1 << 26;
    private const long MostMemoryWords = 1L << 40;

    private readonly Netlist netlist;
    private readonly string after;

    private Invariants(Netlist netlist, string after)
    {
        this.netlist = netlist;
        this.after = after;
    }

    /// <exception cref="InvalidDataException">It is not.</exception>
    public static void Check(Netlist netlist, string after) => new Invariants(netlist, after).CheckAll();

    private static bool Within(int index, int count) => index >= 0 && index < count;

    private static bool IsWidth(int width) => width is > 0 and <= MostWidth;

    private static bool Fits(System.Numerics.BigInteger value, int width) => value.Sign >= 0 && value.GetBitLength() <= width;

    private static bool Fits(MemorySegment segment, Memory memory)
    {
        int rowWords = Bits.WordCount(memory.Width);
        ulong topMask = Bits.WordOnes(memory.Width - ((rowWords - 1) * Bits.WordWidth));
        for (int top = rowWords - 1; top < segment.Words.Length; top += rowWords)
        {
            if (segment.Words[top] > topMask)
            {
                return false;
            }
        }

        return segment.Words.Length % rowWords == 0
            && segment.Address >= 0
            && segment.Address <= memory.Depth - (segment.Words.Length / rowWords);
    }

    private void CheckAll()
    {
        Require(Timebase.Of(netlist.Timebase.Clocks)?.StepsPerCycle == netlist.Timebase.StepsPerCycle, "the clocks do not give the steps of a cycle");
        Require(!netlist.Scopes.IsEmpty, "there is no top");
        Require("scope", netlist.Scopes, (scope, index) => index == 0 ? scope.Parent == -1 : Within(scope.Parent, index));
        Require("input", netlist.Inputs, (input, _) => IsWidth(input.Width) && Exists(input.Origin));
        Require("memory", netlist.Memories, (memory, _) => IsSound(memory));
        Require("cell", netlist.Cells, IsSound);
        Require("register", netlist.Registers, (register, _) =>
            HasWidth(register.Next, register.Width) && Fits(register.Initial, register.Width) && Exists(register.Origin));
        Require("write", netlist.Writes, (write, _) => IsSound(write));
        Require("effect", netlist.Effects, (effect, _) => IsSound(effect));
        foreach (var piece in netlist.Effects.SelectMany(effect => effect.Format))
        {
            Require(Enum.IsDefined(piece.Conversion) && Enum.IsDefined(piece.Padding), "a message has an unknown format");
            Require(piece.FieldWidth is >= 0 and <= MostWidth, "a message is padded to a width that is out of range");
        }

        Require("output", netlist.Outputs, (output, _) => Exists(output.Net) && Exists(output.Origin));
        Require("signal", netlist.Signals, (signal, _) => Exists(signal.Net) && Exists(signal.Origin));
    }

    private void Require(bool holds, string flaw)
    {
        if (!holds)
        {
            throw new InvalidDataException($"After {after}, {flaw}");
        }
    }

    private void Require<T>(string what, ImmutableArray<T> items, Func<T, int, bool> holds)
    {
        for (int index = 0; index < items.Length; index++)
        {
            if (!holds(items[index], index))
            {
                throw new InvalidDataException($"After {after}, {what} {index} is malformed: {items[index]}");
            }
        }
    }

    private bool Exists(NetId net) => Within(net.Index, netlist.Cells.Length);

    private bool Exists(Origin origin) => Within(origin.Scope, netlist.Scopes.Length);

    private bool HasWidth(NetId net, int width) => Exists(net) && netlist[net].Width == width;

    private bool IsSound(Memory memory) =>
        IsWidth(memory.Width)
        && memory.Depth > 0
        && memory.Depth <= MostMemoryWords / Bits.WordCount(memory.Width)
        && Exists(memory.Origin)
        && memory.Contents.Segments.All(segment => Fits(segment, memory));

    private bool IsSound(MemoryWrite write) =>
        Within(write.Memory, netlist.Memories.Length)
        && HasWidth(write.Enable, 1)
        && Exists(write.Address)
        && Exists(write.Origin)
        && HasWidth(write.Data, netlist.Memories[write.Memory].Width)
        && HasWidth(write.Mask, netlist.Memories[write.Memory].Width);

    private bool IsSound(Effect effect) =>
        Enum.IsDefined(effect.Kind)
        && HasWidth(effect.Enable, 1)
        && Exists(effect.Origin)
        && effect.Arguments.All(Exists)
        && effect.Format.All(piece => piece.Conversion == Conversion.Literal || Within(piece.Argument, effect.Arguments.Length));

    private bool IsSound(Cell cell, int position)
    {
        long total = 0;
        foreach (var input in cell.Inputs)
        {
            if (!Within(input.Index, position))
            {
                return false;
            }

            total += netlist[input].Width;
        }

        int count = cell.Inputs.Length;
        int first = count > 0 ? netlist[cell.Inputs[0]].Width : 0;
        int width = cell.Width;
        return IsWidth(width) && Fits(cell.Value, width) && Exists(cell.Origin) && cell.Kind switch
        {
            CellKind.Constant => count == 0,
            CellKind.Input => count == 0 && Within(cell.Index, netlist.Inputs.Length) && netlist.Inputs[cell.Index].Width == width,
            CellKind.Register => count == 0 && Within(cell.Index, netlist.Registers.Length) && netlist.Registers[cell.Index].Width == width,
            CellKind.MemoryRead => count == 1 && Within(cell.Index, netlist.Memories.Length) && netlist.Memories[cell.Index].Width == width,
            CellKind.Boundary or CellKind.Not => count == 1 && first == width,
            >= CellKind.And and <= CellKind.RemainderSigned => count == 2 && first == width && total == 2 * width,
            >= CellKind.ShiftLeft and <= CellKind.ShiftRightSigned => count == 2 && first == width,
            >= CellKind.Equal and <= CellKind.LessSigned => count == 2 && width == 1 && total == 2 * first,
            CellKind.Parity => count == 1 && width == 1,
            CellKind.Mux => count == 3 && first == 1 && HasWidth(cell.Inputs[1], width) && HasWidth(cell.Inputs[2], width),
            CellKind.Slice => count == 1 && cell.Index >= 0 && cell.Index <= first - width,
            CellKind.Concat => total == width,
            CellKind.SignExtend => count == 1 && first <= width,
            _ => false,
        };
    }
}
