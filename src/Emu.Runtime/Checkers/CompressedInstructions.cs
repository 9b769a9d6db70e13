using static Emu.Runtime.Checkers.Wire;

namespace Emu.Runtime.Checkers;

/// <summary>The C extension of RV32, as the logic that gives each of its integer instructions in 32 bits.</summary>
internal static class CompressedInstructions
{
    /// <summary>Zero, which is no instruction, for <c>c.ebreak</c>, floating point and the reserved encodings.</summary>
    public static Wire Expand(Wire c)
    {
        var (x0, ra, sp) = (c.Constant(0, 5), c.Constant(1, 5), c.Constant(2, 5));
        var (rd, rs2) = (c[11, 7], c[6, 2]);
        var (near1, near2) = (Join(c.Constant(1, 2), c[9, 7]), Join(c.Constant(1, 2), c[4, 2]));
        var small = Join(c[12], c[6, 2]).Signed(32);
        var wordOffset = Join(c[5], c[12, 10], c[6]).Shifted(2).Unsigned(32);
        var frameAddress = Join(c[10, 7], c[12, 11], c[5], c[6]).Shifted(2).Unsigned(32);
        var frameSize = Join(c[12], c[4, 3], c[5], c[2], c[6]).Shifted(4).Signed(32);
        var jump = Join(c[12], c[8], c[10, 9], c[6], c[7], c[2], c[11], c[5, 3]).Shifted(1).Signed(32);
        var branch = Join(c[12], c[6, 5], c[2], c[11, 10], c[4, 3]).Shifted(1).Signed(32);
        var arithmetic = At(1, 4) & c[11, 10].Is(3) & ~c[12];
        var none = c.Constant(0, 32);
        return First(
            none,
            (At(0, 0) & frameAddress.Any, I(Opcode.Immediate, 0, near2, sp, frameAddress)),
            (At(0, 2), I(Opcode.Load, 2, near2, near1, wordOffset)),
            (At(0, 6), Store(near1, near2, wordOffset)),
            (At(1, 0), I(Opcode.Immediate, 0, rd, rd, small)),
            (At(1, 1), Jump(ra)),
            (At(1, 2), I(Opcode.Immediate, 0, rd, x0, small)),
            (At(1, 3) & small.Any & rd.Is(2), I(Opcode.Immediate, 0, sp, sp, frameSize)),
            (At(1, 3) & small.Any, Join(small[19, 0], rd, Code(Opcode.LoadUpper))),
            (At(1, 4) & c[12, 10].Is(0), I(Opcode.Immediate, 5, near1, near1, small)),
            (At(1, 4) & c[12, 10].Is(1), I(Opcode.Immediate, 5, near1, near1, small + 0x400)),
            (At(1, 4) & c[11, 10].Is(2), I(Opcode.Immediate, 7, near1, near1, small)),
            (arithmetic & c[6, 5].Is(0), R(0x20, 0, near1, near1, near2)),
            (arithmetic & c[6, 5].Is(1), R(0, 4, near1, near1, near2)),
            (arithmetic & c[6, 5].Is(2), R(0, 6, near1, near1, near2)),
            (arithmetic & c[6, 5].Is(3), R(0, 7, near1, near1, near2)),
            (At(1, 5), Jump(x0)),
            (At(1, 6) | At(1, 7), Join(branch[12], branch[10, 5], x0, near1, c[13].Unsigned(3), branch[4, 1], branch[11], Code(Opcode.Branch))),
            (At(2, 0) & ~c[12], I(Opcode.Immediate, 1, rd, rd, small)),
            (At(2, 2) & rd.Any, I(Opcode.Load, 2, rd, sp, Join(c[3, 2], c[12], c[6, 4]).Shifted(2).Unsigned(32))),
            (At(2, 4) & rs2.Any, R(0, 0, rd, c[12].Choose(rd, x0), rs2)),
            (At(2, 4) & rd.Any, I(Opcode.JumpRegister, 0, c[12].Choose(ra, x0), rd, none)),
            (At(2, 6), Store(sp, rs2, Join(c[8, 7], c[12, 9]).Shifted(2).Unsigned(32))));

        Wire At(int quadrant, int function) => c[1, 0].Is(quadrant) & c[15, 13].Is(function);

        Wire Code(int opcode) => c.Constant(opcode, 7);

        Wire I(int opcode, int function, Wire to, Wire from, Wire value) => Join(value[11, 0], from, c.Constant(function, 3), to, Code(opcode));

        Wire R(int variant, int function, Wire to, Wire a, Wire b) => Join(c.Constant(variant, 7), b, a, c.Constant(function, 3), to, Code(Opcode.Register));

        Wire Store(Wire address, Wire data, Wire offset) => Join(offset[11, 5], data, address, c.Constant(2, 3), offset[4, 0], Code(Opcode.Store));

        Wire Jump(Wire link) => Join(jump[20], jump[10, 1], jump[11], jump[19, 12], link, Code(Opcode.Jump));
    }
}
