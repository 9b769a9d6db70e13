namespace Emu.Netlists;

/// <summary>
/// What a cell computes. Values are two-state and unsigned; a signed operation says so in its name.
/// Unless noted, every input is as wide as the result, which wraps. <see cref="CellSemantics"/> is the definition.
/// </summary>
internal enum CellKind : byte
{
    /// <summary><see cref="Cell.Value"/>.</summary>
    Constant,

    /// <summary>The input port numbered <see cref="Cell.Index"/>.</summary>
    Input,

    /// <summary>The present value of the register numbered <see cref="Cell.Index"/>.</summary>
    Register,

    /// <summary>A row of the memory numbered <see cref="Cell.Index"/>, at an address of any width. Zero when out of range.</summary>
    MemoryRead,

    /// <summary>
    /// Its input, hidden from simplification. It stands on the input ports of repeated instances, so that a
    /// constant such as a tile's number does not make their logic differ, and they can share code.
    /// </summary>
    Boundary,

    Not,
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Multiply,

    /// <summary>All four divisions give zero for a zero divisor. The signed ones round toward zero.</summary>
    Divide,
    DivideSigned,
    Remainder,
    RemainderSigned,

    /// <summary>Shifts take an unsigned amount of any width.</summary>
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,

    /// <summary>Comparisons take two inputs of one width and give one bit.</summary>
    Equal,
    Less,
    LessSigned,

    /// <summary>One bit: the exclusive or of all bits of the input.</summary>
    Parity,

    /// <summary>Inputs: a one-bit select, the value when it is 1, the value when it is 0.</summary>
    Mux,

    /// <summary>The bits of the input from <see cref="Cell.Index"/> upward.</summary>
    Slice,

    /// <summary>The inputs side by side, least significant first.</summary>
    Concat,

    /// <summary>A narrower input, with its top bit repeated.</summary>
    SignExtend,
}
