using Emu.Farm.Suites;

namespace Emu.Farm.Running;

/// <summary>Guesses a trial's seconds: its own last time, else the mean of its test's seeds, else that of the slowest test.</summary>
internal sealed class Forecast
{
    private readonly Dictionary<(string Name, long Seed), double> own;
    private readonly Dictionary<string, double> means;
    private readonly double unknown;

    public Forecast(IEnumerable<(string Name, long Seed, double Seconds)> earlier)
    {
        own = earlier.ToDictionary(time => (time.Name, time.Seed), time => Math.Max(time.Seconds, 1e-4));
        means = own.GroupBy(time => time.Key.Name).ToDictionary(test => test.Key, test => test.Average(time => time.Value));
        unknown = means.Values.DefaultIfEmpty(1).Max();
    }

    public double SecondsOf(Trial trial) =>
        own.TryGetValue((trial.Test.Name, trial.Seed), out double seconds)
            ? seconds
            : means.GetValueOrDefault(trial.Test.Name, unknown);
}
