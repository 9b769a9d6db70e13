namespace Emu.Kernels.Code;

/// <summary>
/// Cuts a long body into routines of bounded size: compilers slow down on large functions, and the JIT stops
/// optimising them. A variable that two routines use moves into the frame.
/// </summary>
internal sealed class Outlining
{
    /// <summary>Code that runs in fewer steps than this is cold.</summary>
    private const double ColdChance = 0.002;

    private const int LeastColdSize = 60;

    private readonly Frame frame;
    private readonly string name;
    private readonly int mostSize;
    private readonly Dictionary<int, Routine> homes = [];
    private readonly Dictionary<int, Location> shared = [];
    private readonly HashSet<Routine> parts = [];

    private Outlining(Frame frame, string name, int mostSize)
    {
        this.frame = frame;
        this.name = name;
        this.mostSize = mostSize;
    }

    public static Routine Apply(string name, IReadOnlyList<Statement> body, Frame frame, int mostSize, bool isCold = false)
    {
        var outlining = new Outlining(frame, name, mostSize);
        var routine = new Routine(name, outlining.Shrink(body, isCold ? 0 : 1), isCold);
        foreach (var part in outlining.parts.Append(routine))
        {
            foreach (var variable in CodeWalk.Variables(part.Body))
            {
                outlining.NoteUse(variable, part);
            }
        }

        return outlining.shared.Count == 0 ? routine : outlining.Relocate(routine);
    }

    private List<Statement> Shrink(IReadOnlyList<Statement> body, double chance)
    {
        List<Statement> shrunk = [.. body.Select(statement => statement is If branch ? Shrink(branch, chance) : statement)];
        if (shrunk.Sum(statement => statement.Size) <= mostSize)
        {
            return shrunk;
        }

        var calls = new List<Statement>();
        var run = new List<Statement>();
        int size = 0;
        foreach (var statement in shrunk)
        {
            if (size > 0 && size + statement.Size > mostSize)
            {
                calls.Add(Outline(run, chance));
                (run, size) = ([], 0);
            }

            run.Add(statement);
            size += statement.Size;
        }

        return [.. calls, Outline(run, chance)];
    }

    private If Shrink(If branch, double chance)
    {
        return new If(branch.Condition, branch.Chance, Arm(branch.Then, chance * branch.Chance), Arm(branch.Else, chance * (1 - branch.Chance)));

        List<Statement> Arm(IReadOnlyList<Statement> body, double armChance)
        {
            var arm = Shrink(body, armChance);
            int size = arm.Sum(statement => statement.Size);
            bool turnsCold = armChance < ColdChance && chance >= ColdChance && size >= LeastColdSize;
            return turnsCold || (branch.Size > mostSize && size > mostSize / 2) ? [Outline(arm, armChance)] : arm;
        }
    }

    private Call Outline(List<Statement> body, double chance)
    {
        var part = new Routine($"{name}_{parts.Count}", body, chance < ColdChance);
        parts.Add(part);
        return new Call(part);
    }

    private void NoteUse(Variable variable, Routine routine)
    {
        if (!homes.TryAdd(variable.Number, routine) && homes[variable.Number] != routine && !shared.ContainsKey(variable.Number))
        {
            shared[variable.Number] = frame.Allocate(variable.IsLong ? 8 : 4);
        }
    }

    private Routine Relocate(Routine routine) => new(routine.Name, Relocate(routine.Body), routine.IsCold);

    private List<Statement> Relocate(IReadOnlyList<Statement> body) => [.. body.Select(statement => statement switch
    {
        Assign assign => new Assign(Relocate(assign.Target), Relocate(assign.Value)),
        If branch => new If(Relocate(branch.Condition), branch.Chance, Relocate(branch.Then), Relocate(branch.Else)),
        Call call when parts.Contains(call.Routine) => new Call(Relocate(call.Routine)),
        _ => statement,
    })];

    private Expression Relocate(Expression expression) => expression switch
    {
        Variable variable when shared.TryGetValue(variable.Number, out var location) => location,
        Location { Index: not null } location => location with { Index = Relocate(location.Index) },
        Binary binary => new Binary(binary.Operator, Relocate(binary.Left), Relocate(binary.Right)),
        Resize resize => new Resize(Relocate(resize.Value)),
        CountOnes count => new CountOnes(Relocate(count.Value)),
        Conditional choice => new Conditional(Relocate(choice.Condition), Relocate(choice.Then), Relocate(choice.Else)),
        _ => expression,
    };
}
