namespace Emu.Runtime.RunAhead;

/// <summary>What a partition did while it ran ahead.</summary>
/// <param name="Steps">Those that became final in sprints.</param>
/// <param name="Work">Those that it took for that, with all that were thrown away or taken twice.</param>
/// <param name="Reports">The times that it told the others.</param>
internal readonly record struct Tally(long Steps, long Work, long Reports)
{
    public static Tally operator +(Tally left, Tally right) => new(left.Steps + right.Steps, left.Work + right.Work, left.Reports + right.Reports);
}
