namespace Emu.Kernels.Code;

/// <summary>A chain of <see cref="If"/>s that compare one value with constants, which one jump through a table can replace.</summary>
internal sealed record Cases(Expression Selector, List<(ulong Value, IReadOnlyList<Statement> Body)> Arms, IReadOnlyList<Statement> Otherwise)
{
    /// <summary>The jump costs about as much as this many tests.</summary>
    private const double LeastMeanTests = 3;

    /// <summary>Null unless the profile says that the chain is usually followed far.</summary>
    public static Cases? Of(If first)
    {
        if (first.Condition is not Binary { Left: var selector and (Variable or Location) })
        {
            return null;
        }

        List<(ulong Value, IReadOnlyList<Statement> Body)> arms = [];
        IReadOnlyList<Statement> rest = [first];
        var (reach, tests) = (1.0, 0.0);
        while (rest is [If { Condition: Binary { Operator: Operator.Equal or Operator.NotEqual, Right: Literal key } test } link]
            && test.Left == selector
            && !arms.Exists(arm => arm.Value == key.Value))
        {
            var (taken, chance, other) = test.Operator == Operator.Equal ? (link.Then, link.Chance, link.Else) : (link.Else, 1 - link.Chance, link.Then);
            arms.Add((key.Value, taken));
            (tests, reach, rest) = (tests + reach, reach * (1 - chance), other);
        }

        return tests > LeastMeanTests ? new Cases(selector, arms, rest) : null;
    }
}
