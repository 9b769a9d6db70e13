using Emu.Netlists;

namespace Emu.Frontend.Startup;

/// <summary>
/// What an instruction of an initial block does beside its step, which is the prints and assignments of one statement. An
/// <i>input</i> is an operand that is a private register, which the instruction sets before its step reads it.
/// </summary>
internal enum Operation : byte
{
    /// <summary>Only the step.</summary>
    Execute,

    /// <summary>The step, whose assignments wait until all blocks have run. It may read its targets only to keep their other bits.</summary>
    Defer,

    /// <summary>Goes to the target. It has no step.</summary>
    Jump,

    /// <summary>Goes to the target if its operand is zero.</summary>
    JumpUnless,

    /// <summary>
    /// Stands before a loop that fills a memory. If the step writes a whole row of zeros, it does all rounds at once.
    /// Operands: the counter (an input), and its last value.
    /// </summary>
    Clear,

    /// <summary>The same for a loop whose assignments wait.</summary>
    DeferClear,

    /// <summary>
    /// Runs the step for each word of the image that its text names. Operands: the address and the word (inputs), the
    /// memory's lowest and highest index, and the first and the last address if the call gives them.
    /// </summary>
    ReadHexadecimal,
    ReadBinary,

    /// <summary>Sets its one input to whether a plusarg starts with its text.</summary>
    TestPlusarg,

    /// <summary>Sets two inputs: whether a plusarg fits the format in its text, and the value.</summary>
    ValuePlusarg,

    /// <summary>Sets its one input to its text.</summary>
    Format,
}

/// <summary>One of the instructions that an initial block is compiled to. A target is the index of another.</summary>
internal sealed record Instruction(Operation Operation, SourceSpan Span, int Target = 0);
