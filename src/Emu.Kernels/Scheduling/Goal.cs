using Emu.Kernels.Code;
using Emu.Netlists;

namespace Emu.Kernels.Scheduling;

/// <summary>Something that a block of code must do. The scheduler decides where, and computes only what it needs.</summary>
internal abstract record Goal
{
    public abstract IEnumerable<NetId> Nets { get; }
}

/// <summary>Puts a value somewhere.</summary>
/// <param name="Value">The net to compute.</param>
/// <param name="Write">The code that stores it.</param>
/// <param name="IsPlain">Whether that is one assignment, which may be repeated or overwritten at no great cost.</param>
/// <param name="Register">The net of the register that is replaced in place, if any.</param>
internal sealed record StoreGoal(NetId Value, Func<Expression, IEnumerable<Statement>> Write, bool IsPlain, NetId? Register = null) : Goal
{
    public override IEnumerable<NetId> Nets => [Value];
}

/// <summary>Does something if an enable is set.</summary>
/// <param name="Enable">One bit.</param>
/// <param name="Operands">Needed only when enabled.</param>
/// <param name="Act">The code, given the operands.</param>
/// <param name="Memory">The memory that it writes, if any. Writes keep their order, and follow all reads.</param>
internal sealed record GuardedGoal(
    NetId Enable,
    ImmutableArray<NetId> Operands,
    Func<Expression[], IEnumerable<Statement>> Act,
    int? Memory = null) : Goal
{
    public override IEnumerable<NetId> Nets => Operands.Prepend(Enable);
}

/// <summary>Where a block finds what it does not compute.</summary>
internal interface IBlockInputs
{
    /// <summary>A constant, or the place of an input, a register or another block's result. Otherwise null.</summary>
    Expression? Given(NetId net);

    Expression ReadRow(Cell read, Expression address);
}
