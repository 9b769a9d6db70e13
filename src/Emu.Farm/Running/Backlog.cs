using Emu.Farm.Suites;

namespace Emu.Farm.Running;

/// <summary>
/// The trials that wait, by design. The longest goes first, so that no core is left alone with it at the end. Any thread may
/// call it.
/// </summary>
internal sealed class Backlog
{
    private readonly Lock gate = new();
    private readonly Func<Trial, double> length;

    /// <summary>Each has its longest on top.</summary>
    private readonly Dictionary<string, Stack<Trial>> designs;

    public Backlog(IEnumerable<Trial> trials, Func<Trial, double> length)
    {
        this.length = length;
        designs = trials
            .GroupBy(trial => trial.Test.KernelKey)
            .ToDictionary(
                design => design.Key, design => new Stack<Trial>(design.OrderByDescending(length).ThenByDescending(LimitOf).Reverse()));
    }

    /// <param name="like">A test whose design the trial must have, or null for any.</param>
    public Trial? Take(Test? like)
    {
        lock (gate)
        {
            var design = like is null
                ? designs.Values.Where(trials => trials.Count > 0).MaxBy(trials => (length(trials.Peek()), LimitOf(trials.Peek())))
                : designs[like.KernelKey];
            return design is not null && design.TryPop(out var trial) ? trial : null;
        }
    }

    /// <summary>The next trials of a test's design. They stay.</summary>
    public Trial[] Peek(Test like, int most)
    {
        lock (gate)
        {
            return [.. designs[like.KernelKey].Take(most)];
        }
    }

    public void PutBack(Trial trial)
    {
        lock (gate)
        {
            designs[trial.Test.KernelKey].Push(trial);
        }
    }

    /// <summary>All that there is to go by when tests have never run.</summary>
    private static long LimitOf(Trial trial) => trial.Test.Setup.Options.Cycles ?? long.MaxValue;
}
