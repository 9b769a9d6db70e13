namespace Emu.Kernels.Code;

/// <summary>Makes expressions, leaving out operations that do nothing.</summary>
internal static class Machine
{
    public static Literal Number(ulong value, bool isLong = false) => new(isLong ? value : (uint)value, isLong);

    public static Expression As(this Expression value, bool isLong) => value switch
    {
        _ when value.IsLong == isLong => value,
        Literal literal => Number(literal.Value, isLong),
        Resize { IsLong: true } extended => extended.Value,
        _ => new Resize(value),
    };

    public static Expression Apply(this Expression left, Operator operation, Expression right) => new Binary(operation, left, right);

    public static Expression Apply(this Expression left, Operator operation, ulong right) => operation switch
    {
        Operator.And when Number(right, left.IsLong) == Number(ulong.MaxValue, left.IsLong) => left,
        Operator.ShiftLeft or Operator.ShiftRight or Operator.ShiftRightSigned => right == 0 ? left : new Binary(operation, left, Number(right)),
        _ => new Binary(operation, left, Number(right, left.IsLong)),
    };

    public static Expression Negated(this Expression value) => Number(0, value.IsLong).Apply(Operator.Subtract, value);

    /// <summary>The opposite of a 0 or 1.</summary>
    public static Expression Inverted(this Expression bit) => bit switch
    {
        Binary { Operator: Operator.Equal } test => new Binary(Operator.NotEqual, test.Left, test.Right),
        Binary { Operator: Operator.NotEqual } test => new Binary(Operator.Equal, test.Left, test.Right),
        Binary { Operator: Operator.Xor, Right: Literal { Value: 1 } } inverse => inverse.Left,
        _ => bit.Apply(Operator.Xor, 1),
    };

    public static Assign Set(this Expression target, Expression value) => new(target, value.As(target.IsLong));

    public static Assign Set(this Expression target, ulong value) => new(target, Number(value, target.IsLong));

    public static If When(Expression condition, double chance, params IReadOnlyList<Statement> body) => new(condition, chance, body, []);
}
