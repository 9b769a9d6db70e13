using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// The front end refuses <c>=</c> and <c>&lt;=</c> to one variable in one block, and makes registers of an array that is written
/// with <c>=</c>. Only a clocked block's own later uses can tell the two apart, since other blocks race with it. So where
/// there are none, this writes <c>&lt;=</c>.
/// </summary>
internal static class BlockingWrites
{
    public static Code Apply(Code unit, IReadOnlySet<string> arrays)
    {
        var inSubroutines = Grammar.Subroutines(unit).SelectMany(item => item).Select(token => token.Text).ToHashSet();
        return unit.Rewrite((code, index) => Grammar.EndOfItem(code, index) is int end ? (InItem(code[index..end]), end) : null);

        Code InItem(Code item)
        {
            if (!Grammar.IsClocked(item))
            {
                return item;
            }

            int body = item.AfterBrackets(2);
            var assignments = Names.Assignments(item).ToList();
            var deferred = assignments.Where(write => item[write.Operator].Text == "<=").Select(write => item[write.Name].Text).ToHashSet();
            var operators = assignments
                .Where(write => item[write.Operator].Text == "=")
                .GroupBy(write => item[write.Name].Text, write => write.Operator)
                .Where(writes => !inSubroutines.Contains(writes.Key) && (arrays.Contains(writes.Key) || deferred.Contains(writes.Key)))
                .Where(writes => AreUnseen(item[body..], writes.Key))
                .SelectMany(writes => writes)
                .ToHashSet();
            return operators.Count == 0 ? item : Code.From(item.Select((token, index) => operators.Contains(index) ? token with { Text = "<=" } : token));
        }
    }

    private static IEnumerable<int> WritesWith(string operation, Code statement, string name) => Names.Assignments(statement)
        .Where(write => statement[write.Name].Text == name && statement[write.Operator].Text == operation)
        .Select(write => write.Name);

    /// <summary>Whether no path through a statement reads a variable after a blocking write to it, or has that write after a non-blocking one.</summary>
    private static bool AreUnseen(Code statement, string name)
    {
        int[] blocking = [.. WritesWith("=", statement, name)];
        if (blocking.Length == 0)
        {
            return true;
        }

        switch (statement[0].Text)
        {
            case "if" when Grammar.ParseIf(statement) is var (_, then, otherwise):
                return AreUnseen(then, name) && AreUnseen(otherwise, name);
            case "case" or "casez" or "casex":
                return Grammar.ItemsOfCase(statement).All(item => AreUnseen(item.Body, name));
            case "begin" when Grammar.StatementsOf(statement).FindAll(inner => inner.Has(name)) is [var only]:
                return AreUnseen(only, name);
        }

        // A declaration's initialiser looks like a write.
        int[] others = [.. WritesWith("<=", statement, name)];
        if (new Declarations(statement).Signals().Contains(name) || others.Any(other => other < blocking[^1]))
        {
            return false;
        }

        int loop = statement.Find(0, "for", "foreach", "while", "do");
        int firstDanger = Math.Min(statement.Find(blocking[0], ";"), loop);
        return Enumerable.Range(firstDanger, statement.Count - firstDanger)
            .Where(index => statement[index].Text == name && !Names.IsQueried(statement, index))
            .All(index => blocking.Contains(index) || (others.Contains(index) && loop == statement.Count));
    }
}
