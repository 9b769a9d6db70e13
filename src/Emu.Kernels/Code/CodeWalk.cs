namespace Emu.Kernels.Code;

/// <summary>Lists what a piece of code mentions, in order of first mention.</summary>
internal static class CodeWalk
{
    public static IEnumerable<Variable> Variables(IReadOnlyList<Statement> body)
    {
        var found = new List<Variable>();
        Visit(body, statement =>
        {
            if (statement is Assign assign)
            {
                Collect(assign.Target, found);
                Collect(assign.Value, found);
            }
            else if (statement is If branch)
            {
                Collect(branch.Condition, found);
            }
        });
        return found.DistinctBy(variable => variable.Number);
    }

    public static IEnumerable<Routine> Callees(Routine routine)
    {
        var found = new List<Routine>();
        Visit(routine.Body, statement =>
        {
            if (statement is Call call)
            {
                found.Add(call.Routine);
            }
        });
        return found.Distinct();
    }

    /// <summary>The routines and all that they call, callees first.</summary>
    public static List<Routine> Reachable(IEnumerable<Routine> entries)
    {
        var seen = new HashSet<Routine>();
        var ordered = new List<Routine>();
        AddAll(entries);
        return ordered;

        void AddAll(IEnumerable<Routine> routines)
        {
            foreach (var routine in routines.Where(seen.Add))
            {
                AddAll(Callees(routine));
                ordered.Add(routine);
            }
        }
    }

    private static void Visit(IReadOnlyList<Statement> body, Action<Statement> visit)
    {
        foreach (var statement in body)
        {
            visit(statement);
            if (statement is If branch)
            {
                Visit(branch.Then, visit);
                Visit(branch.Else, visit);
            }
        }
    }

    private static void Collect(Expression? expression, List<Variable> found)
    {
        switch (expression)
        {
            case Variable variable:
                found.Add(variable);
                break;
            case Location location:
                Collect(location.Index, found);
                break;
            case Binary binary:
                Collect(binary.Left, found);
                Collect(binary.Right, found);
                break;
            case Resize resize:
                Collect(resize.Value, found);
                break;
            case CountOnes count:
                Collect(count.Value, found);
                break;
            case Conditional choice:
                Collect(choice.Condition, found);
                Collect(choice.Then, found);
                Collect(choice.Else, found);
                break;
        }
    }
}
