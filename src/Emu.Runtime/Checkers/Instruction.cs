using Emu.Netlists;
using static Emu.Runtime.Checkers.Wire;

namespace Emu.Runtime.Checkers;

internal static class Opcode
{
    public const int Load = 0x03;
    public const int Fence = 0x0f;
    public const int Immediate = 0x13;
    public const int AddUpper = 0x17;
    public const int Store = 0x23;
    public const int Register = 0x33;
    public const int LoadUpper = 0x37;
    public const int Branch = 0x63;
    public const int JumpRegister = 0x67;
    public const int Jump = 0x6f;
}

/// <summary>The reference model: what an RV32IMC instruction does, as logic. A register that it does not use is x0.</summary>
internal sealed class Instruction
{
    private readonly Wire word;
    private readonly Wire function;
    private readonly Wire isLoadUpper;
    private readonly Wire isAddUpper;
    private readonly Wire isJump;
    private readonly Wire isJumpRegister;
    private readonly Wire isBranch;
    private readonly Wire isRegister;
    private readonly Wire isMultiply;
    private readonly Wire isCompressed;

    public Instruction(Wire fetched)
    {
        isCompressed = ~fetched[1, 0].Is(3);
        word = isCompressed.Choose(CompressedInstructions.Expand(fetched), fetched);
        function = word[14, 12];
        var (opcode, variant) = (word[6, 0], word[31, 25]);
        var hasPlainVariant = variant.Is(0) | (variant.Is(0x20) & (function.Is(0) | function.Is(5)));
        var isImmediate = opcode.Is(Opcode.Immediate) & (~function[1, 0].Is(1) | hasPlainVariant);
        isLoadUpper = opcode.Is(Opcode.LoadUpper);
        isAddUpper = opcode.Is(Opcode.AddUpper);
        isJump = opcode.Is(Opcode.Jump);
        isJumpRegister = opcode.Is(Opcode.JumpRegister) & function.Is(0);
        isBranch = opcode.Is(Opcode.Branch) & ~function[2, 1].Is(1);
        isRegister = opcode.Is(Opcode.Register) & hasPlainVariant;
        isMultiply = opcode.Is(Opcode.Register) & variant.Is(1);
        IsLoad = opcode.Is(Opcode.Load) & ~function[1, 0].Is(3) & ~function.Is(6);
        IsStore = opcode.Is(Opcode.Store) & ~function[1, 0].Is(3) & ~function[2];

        var readsTwo = isBranch | IsStore | isRegister | isMultiply;
        var writes = isLoadUpper | isAddUpper | isJump | isJumpRegister | IsLoad | isImmediate | isRegister | isMultiply;
        var x0 = word.Constant(0, 5);
        Source1 = (readsTwo | isJumpRegister | IsLoad | isImmediate).Choose(word[19, 15], x0);
        Source2 = readsTwo.Choose(word[24, 20], x0);
        Destination = writes.Choose(word[11, 7], x0);
        IsKnown = writes | isBranch | IsStore | (opcode.Is(Opcode.Fence) & function.Is(0));
    }

    /// <summary>Low for CSR, system and custom instructions, and for illegal ones.</summary>
    public Wire IsKnown { get; }

    public Wire IsLoad { get; }

    public Wire IsStore { get; }

    public Wire Source1 { get; }

    public Wire Source2 { get; }

    public Wire Destination { get; }

    /// <summary>One bit for each byte that a load or a store moves.</summary>
    public Wire Bytes => First(word.Constant(0xf, 4), (function[1, 0].Is(0), word.Constant(1, 4)), (function[1, 0].Is(1), word.Constant(3, 4)));

    private Wire Immediate => word[31, 20].Signed(32);

    /// <summary>Whether some correct core would trap: one that lacks the extension, protects the address, or cannot go to the target.</summary>
    public Wire MayTrap(Wire nextPc) => ~IsKnown | isCompressed | isMultiply | IsLoad | IsStore | ((isJump | isJumpRegister | isBranch) & nextPc[1]);

    public Wire Address(Wire a) => a + IsStore.Choose(Join(word[31, 25], word[11, 7]).Signed(32), Immediate);

    public Wire NextPc(Wire pc, Wire a, Wire b)
    {
        var holds = First(a.Apply(CellKind.LessSigned, b), (~function[2], a.Is(b)), (function[1], a.Apply(CellKind.Less, b)));
        return First(
            After(pc),
            (isJump, pc + Join(word[31], word[19, 12], word[20], word[30, 21]).Shifted(1).Signed(32)),
            (isJumpRegister, (a + Immediate)[31, 1].Shifted(1)),
            (isBranch & (holds ^ function[0]), pc + Join(word[31], word[7], word[30, 25], word[11, 8]).Shifted(1).Signed(32)));
    }

    /// <summary>The value for the destination.</summary>
    /// <param name="pc">The instruction's address.</param>
    /// <param name="a">The first source's value.</param>
    /// <param name="b">The second's.</param>
    /// <param name="loaded">The bytes of memory from <see cref="Address"/> on.</param>
    public Wire Result(Wire pc, Wire a, Wire b, Wire loaded) => First(
        Compute(a, isRegister.Choose(b, Immediate)),
        (~Destination.Any, word.Constant(0)),
        (isLoadUpper, word[31, 12].Shifted(12)),
        (isAddUpper, pc + word[31, 12].Shifted(12)),
        (isJump | isJumpRegister, After(pc)),
        (IsLoad, ByFunction(loaded[7, 0].Signed(32), loaded[15, 0].Signed(32), loaded, loaded, loaded[7, 0].Unsigned(32), loaded[15, 0].Unsigned(32))),
        (isMultiply, Multiply(a, b)));

    private Wire After(Wire pc) => isCompressed.Choose(pc + 2, pc + 4);

    private Wire ByFunction(params Wire[] values) => First(values[^1], [.. values[..^1].Select((value, index) => (function.Is(index), value))]);

    private Wire Compute(Wire a, Wire b) => ByFunction(
        (isRegister & word[30]).Choose(a - b, a + b),
        a.Apply(CellKind.ShiftLeft, b[4, 0]),
        a.Apply(CellKind.LessSigned, b).Unsigned(32),
        a.Apply(CellKind.Less, b).Unsigned(32),
        a ^ b,
        word[30].Choose(a.Apply(CellKind.ShiftRightSigned, b[4, 0]), a.Apply(CellKind.ShiftRight, b[4, 0])),
        a | b,
        a & b);

    private Wire Multiply(Wire a, Wire b) => ByFunction(
        a.Apply(CellKind.Multiply, b),
        a.Signed(64).Apply(CellKind.Multiply, b.Signed(64))[63, 32],
        a.Signed(64).Apply(CellKind.Multiply, b.Unsigned(64))[63, 32],
        a.Unsigned(64).Apply(CellKind.Multiply, b.Unsigned(64))[63, 32],
        b.Any.Choose(a.Apply(CellKind.DivideSigned, b), a.Constant(-1)),
        b.Any.Choose(a.Apply(CellKind.Divide, b), a.Constant(-1)),
        b.Any.Choose(a.Apply(CellKind.RemainderSigned, b), a),
        b.Any.Choose(a.Apply(CellKind.Remainder, b), a));
}
