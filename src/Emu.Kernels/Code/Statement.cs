namespace Emu.Kernels.Code;

internal abstract record Statement
{
    /// <summary>The number of operations in it, without those of routines that it calls.</summary>
    public abstract int Size { get; }
}

/// <summary>The target is a <see cref="Variable"/> or a <see cref="Location"/>, and has the value's size.</summary>
internal sealed record Assign(Expression Target, Expression Value) : Statement
{
    public override int Size { get; } = 1 + Target.Size + Value.Size;
}

/// <summary>Runs one arm, by whether the condition is not zero, which it is with about the given chance.</summary>
internal sealed record If(Expression Condition, double Chance, IReadOnlyList<Statement> Then, IReadOnlyList<Statement> Else) : Statement
{
    public override int Size { get; } = 1 + Condition.Size + Then.Sum(statement => statement.Size) + Else.Sum(statement => statement.Size);
}

/// <summary>Runs a routine on the frame at an offset from this one.</summary>
internal sealed record Call(Routine Routine, long FrameOffset = 0) : Statement
{
    public override int Size => 2;
}

/// <summary>Starts to bring a cache line to this core. It has no effect on any value, whatever the address, so the JIT leaves it out.</summary>
internal sealed record Prefetch(Location Address, bool IsForWriting) : Statement
{
    public override int Size => 2;
}

/// <summary>A function of a frame and the run's context. A cold one seldom runs, and is worth little compiling.</summary>
internal sealed class Routine(string name, IReadOnlyList<Statement> body, bool isCold = false)
{
    public string Name => name;

    public IReadOnlyList<Statement> Body => body;

    public bool IsCold => isCold;

    /// <summary>A whole file of C that defines it, in place of a body. Code in lanes has no other form.</summary>
    public string? Source { get; init; }

    public int Size { get; } = body.Sum(statement => statement.Size);
}
