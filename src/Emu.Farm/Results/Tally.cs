namespace Emu.Farm.Results;

/// <summary>Sums over results.</summary>
internal sealed class Tally
{
    private readonly long[] verdicts = new long[Enum.GetValues<Verdict>().Length];

    public long Tests => verdicts.Sum();

    public long Errors => this[Verdict.Refused] + this[Verdict.Error];

    public long NewFailures { get; private set; }

    public long Fixed { get; private set; }

    public long ChangedCycles { get; private set; }

    /// <summary>The tests that an earlier run had too.</summary>
    public long Compared { get; private set; }

    public long Cycles { get; private set; }

    public double Seconds { get; private set; }

    public long this[Verdict verdict] => verdicts[(int)verdict];

    public static Tally Of(IEnumerable<TestResult> results)
    {
        var tally = new Tally();
        foreach (var result in results)
        {
            tally.Add(result);
        }

        return tally;
    }

    public void Add(TestResult result)
    {
        verdicts[(int)result.Verdict]++;
        NewFailures += result.IsNewFailure ? 1 : 0;
        Fixed += result.IsFixed ? 1 : 0;
        ChangedCycles += result.CycleChange != 0 ? 1 : 0;
        Compared += result.Previous is null ? 0 : 1;
        Cycles += result.Cycles;
        Seconds += result.Seconds;
    }

    public string Changes() => $"{NewFailures:N0} newly failing, {Fixed:N0} fixed, {ChangedCycles:N0} with other cycle counts";

    public override string ToString()
    {
        (long Count, string Words)[] rare =
            [(this[Verdict.ExpectedFailure], "failed as expected"), (this[Verdict.Refused], "refused"), (this[Verdict.Error], "could not be run")];
        return $"{this[Verdict.Passed]:N0} passed, {this[Verdict.Failed]:N0} failed"
            + string.Concat(rare.Where(kind => kind.Count > 0).Select(kind => $", {kind.Count:N0} {kind.Words}"));
    }
}
