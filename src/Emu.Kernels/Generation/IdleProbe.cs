using Emu.Kernels.Code;

namespace Emu.Kernels.Generation;

/// <summary>
/// Finds out when an instance has come to rest, without slowing a busy one. Now and then its registers are compared
/// across a step. Each time that they differ, the next probe waits longer. Those in <see cref="Rings"/> tell of changes by themselves.
/// </summary>
internal static class IdleProbe
{
    private const ulong LongestWait = 63;

    public static Routine Around(Routine step, UnitState state, int mostSize)
    {
        var frame = state.Frame;
        var (wait, lastWait, stirred) = (frame.Allocate(1), frame.Allocate(1), state.Stirred!);
        var before = frame.AllocateWords(state.RegisterWords);
        var words = Enumerable.Range(0, state.RegisterWords)
            .Select(word => (Now: new Location(Space.Frame, 8L * word, 8), Then: before.Moved(8L * word)));
        var change = frame.NewVariable(isLong: true);
        List<Statement> probe =
        [
            .. words.Select(word => word.Then.Set(word.Now)),
            stirred.Set(0),
            new Call(step),
            change.Set(stirred),
            .. words.Select(word => change.Set(change.Apply(Operator.Or, word.Now.Apply(Operator.Xor, word.Then)))),
            new If(change, 0.5, [stirred.Set(1), wait.Set(lastWait), lastWait.Set(Longer(lastWait))], [lastWait.Set(0)]),
        ];
        var probing = new Call(Outlining.Apply($"{step.Name}_probe", probe, frame, mostSize));
        return new Routine($"{step.Name}_or_probe", [new If(wait, 0.98, [wait.Set(wait.Apply(Operator.Subtract, 1)), new Call(step)], [probing])]);
    }

    private static Expression Longer(Expression wait) => wait.Apply(Operator.ShiftLeft, 1).Apply(Operator.Or, 1).Apply(Operator.And, LongestWait);
}
