using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Benchmarks;

/// <summary>Times contenders in turn, and holds every run to the output of a reference.</summary>
internal sealed class Contest(IReadOnlyList<IContender> contenders, Lap reference, IReporter reporter)
{
    /// <summary>A cold start of a large design takes Verilator minutes.</summary>
    private const int MostColdStarts = 3;

    private readonly HashSet<string> reported = [];

    /// <summary>Null when a run differed from the reference, which is then reported.</summary>
    public IReadOnlyList<Score>? Hold(int rounds)
    {
        Score[] scores = [.. contenders.Select(contender => new Score(contender.Name))];

        // Round 0 builds, warms the caches and finds a difference early. Its runs do not count.
        for (int round = 0; round <= rounds; round++)
        {
            foreach (var (contender, score) in contenders.Zip(scores))
            {
                using var working = reporter.Working(round == 0 ? $"building with {contender.Name}" : $"round {round} of {rounds}: {contender.Name}");
                if (round < Math.Min(rounds, MostColdStarts))
                {
                    score.ColdSeconds.Add(contender.StartCold());
                }

                var lap = contender.Run();
                if (!Agrees(contender, lap))
                {
                    return null;
                }

                if (round > 0)
                {
                    score.Laps.Add(lap);
                }
            }
        }

        return scores;
    }

    private bool Agrees(IContender contender, Lap lap)
    {
        var difference = Agreement.Check(reference, lap, contender.Name);
        if (difference is not null && reported.Add(difference.Message))
        {
            reporter.Report(difference);
        }

        return difference?.Severity != Severity.Error;
    }
}
