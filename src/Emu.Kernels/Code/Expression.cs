namespace Emu.Kernels.Code;

/// <summary>An unsigned machine value of 32 or 64 bits, without side effects. C and IL are both printed from these.</summary>
internal abstract record Expression(bool IsLong)
{
    /// <summary>The number of operations in it.</summary>
    public virtual int Size => 0;
}

internal sealed record Literal(ulong Value, bool IsLong) : Expression(IsLong);

/// <summary>A value that lives for one step at most.</summary>
internal sealed record Variable(int Number, bool IsLong) : Expression(IsLong);

internal enum Space
{
    /// <summary>The state of the unit that is running.</summary>
    Frame,

    /// <summary>What all units share: see <see cref="RunContext"/>.</summary>
    Context,
}

/// <summary>A place in memory: at an offset, plus an index times a stride.</summary>
internal sealed record Location(Space Space, long Offset, int Bytes, Expression? Index = null, int Stride = 0) : Expression(Bytes == 8)
{
    public override int Size { get; } = 1 + (Index?.Size ?? 0);

    /// <summary>For one bit in lanes, the bits here that are all set or all clear. Zero for any other value.</summary>
    public uint Bits { get; init; }

    /// <summary>For a register of more than 32 bits in lanes, the distance to its upper half. Zero for any other value.</summary>
    public int UpperDistance { get; init; }

    /// <summary>For a stage of a delay line, which slot it is in. The offset is then that of the ring.</summary>
    public RingSlot? Slot { get; init; }

    /// <summary>The offset for printed code. A stage in a ring has none, and printing the ring's would read another stage.</summary>
    public long FixedOffset => Slot is null ? Offset : throw new InvalidOperationException("Code must reach a stage in a ring through Present.");

    /// <summary>Where it is at present, if that changes from step to step.</summary>
    public Location Present()
    {
        if (Slot is not var (slots, position, distance))
        {
            return this;
        }

        var turns = new Location(Space, Offset + distance, sizeof(uint));
        return new Location(Space, Offset, Bytes).At(turns.Apply(Operator.Add, (ulong)position).Apply(Operator.And, (ulong)slots - 1));
    }

    /// <summary>What it holds, as a number.</summary>
    public Expression ToValue()
    {
        if (UpperDistance != 0)
        {
            var lower = this with { UpperDistance = 0 };
            return lower.As(isLong: true).Apply(Operator.Or, lower.Moved(UpperDistance).As(isLong: true).Apply(Operator.ShiftLeft, 32));
        }

        return Bits == 0 ? Present() : this.Apply(Operator.ShiftRight, uint.TrailingZeroCount(Bits)).Apply(Operator.And, 1);
    }

    public static int BytesFor(int width) => width switch
    {
        <= 8 => 1,
        <= 16 => 2,
        <= 32 => 4,
        _ => 8,
    };

    /// <summary>An element of the array that starts here.</summary>
    public Location At(Expression index) =>
        index is Literal literal ? Moved((long)literal.Value * Bytes) : new Location(Space, Offset, Bytes, index, Bytes);

    public Location Moved(long distance) => this with { Offset = Offset + distance };
}

/// <summary>A slot that moves on by one whenever its ring turns.</summary>
/// <param name="Slots">How many the ring has: a power of two.</param>
/// <param name="Position">Which it is before the first turn.</param>
/// <param name="DistanceToTurns">From the ring to the 32 bits that count its turns.</param>
internal sealed record RingSlot(int Slots, int Position, long DistanceToTurns);

internal enum Operator
{
    Add,
    Subtract,
    Multiply,

    /// <summary>Divisions never see a zero divisor, nor the one signed quotient that overflows.</summary>
    Divide,
    DivideSigned,
    Remainder,
    RemainderSigned,
    And,
    Or,
    Xor,

    /// <summary>The amount has 32 bits, and is less than the size of the value.</summary>
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,

    /// <summary>Comparisons give a 32-bit 0 or 1.</summary>
    Equal,
    NotEqual,
    Less,
    LessSigned,
}

internal sealed record Binary(Operator Operator, Expression Left, Expression Right) : Expression(Operator < Operator.Equal && Left.IsLong)
{
    public override int Size { get; } = 1 + Left.Size + Right.Size;
}

/// <summary>Truncates to 32 bits, or extends with zeros to 64.</summary>
internal sealed record Resize(Expression Value) : Expression(!Value.IsLong)
{
    public override int Size { get; } = Value.Size;
}

/// <summary>A 32-bit count of the bits set.</summary>
internal sealed record CountOnes(Expression Value) : Expression(false)
{
    public override int Size { get; } = 1 + Value.Size;
}

/// <summary>Evaluates only the arm that it takes.</summary>
internal sealed record Conditional(Expression Condition, Expression Then, Expression Else) : Expression(Then.IsLong)
{
    public override int Size { get; } = 1 + Condition.Size + Then.Size + Else.Size;
}
