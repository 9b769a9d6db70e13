using Emu.Farm.Results;
using Emu.Farm.Suites;
using Emu.Netlists.Diagnostics;

namespace Emu.Farm.Running;

/// <summary>Hands trials to workers, and takes back what became of each. One that the infrastructure let down goes out again.</summary>
/// <param name="record">Gets each trial's one result, on one thread at a time.</param>
internal sealed class Dispatcher(
    Backlog backlog, Workshop workshop, ResultFolder folder, Action<Trial, TestResult> record, CancellationToken cancellation)
{
    public const int MostTries = 3;

    /// <summary>With so many in a row, the trouble is not with the tests.</summary>
    public const int MostErrorsInRow = 5;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    private readonly Lock gate = new();
    private readonly Dictionary<Trial, int> lostTries = [];
    private int errorsInRow;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Whether an exception is about a trial's input or the infrastructure, and not a fault in Emu.</summary>
    public static bool IsMishap(Exception cause) => cause is DiagnosticException or IOException or UnauthorizedAccessException;

    /// <param name="like">A test whose design the trial must have, or null for any.</param>
    public Prepared? Take(Test? like)
    {
        while (backlog.Take(like) is { } trial)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                return workshop.Prepare(trial);
            }
            catch (Exception cause) when (IsMishap(cause))
            {
                Fail(trial, cause);
            }
        }

        return null;
    }

    /// <summary>
    /// Some of the trials that are to follow one. They stay in the backlog, and tell of their mistakes in their turn.
    /// </summary>
    public List<Prepared> Foresee(Test like, int most)
    {
        var found = new List<Prepared>();
        foreach (var trial in backlog.Peek(like, most))
        {
            try
            {
                found.Add(workshop.Prepare(trial));
            }
            catch (RefusalException)
            {
                continue;
            }
        }

        return found;
    }

    public TestLog Open(Prepared test) => new(folder, test.Trial.Stem);

    public void Conclude(Prepared test, Ended run, TestLog log)
    {
        TestResult result;
        try
        {
            result = Judge.Decide(test, run, log.Path);
        }
        catch (Exception cause) when (IsMishap(cause))
        {
            Fail(test.Trial, cause);
            return;
        }

        Record(test.Trial, result);
    }

    public void Fail(Trial trial, Exception cause)
    {
        // Ctrl-C also reaches the compilers, whose failures are then no news.
        cancellation.ThrowIfCancellationRequested();
        if (cause is RefusalException)
        {
            // Its empty log replaces that of any earlier run.
            new TestLog(folder, trial.Stem).Dispose();
            Record(trial, Judge.NotRun(trial, Verdict.Refused, cause.Message));
            return;
        }

        int tries;
        lock (gate)
        {
            tries = lostTries[trial] = lostTries.GetValueOrDefault(trial) + 1;
        }

        if (tries == MostTries)
        {
            Record(trial, Judge.NotRun(trial, Verdict.Error, cause.Message));
            return;
        }

        cancellation.WaitHandle.WaitOne(tries * Pause);
        backlog.PutBack(trial);
    }

    private void Record(Trial trial, TestResult result)
    {
        lock (gate)
        {
            lostTries.Remove(trial, out int retries);
            record(trial, result with { Retries = retries });
            errorsInRow = result.Verdict == Verdict.Error ? errorsInRow + 1 : 0;
            if (errorsInRow >= MostErrorsInRow)
            {
                throw new InfrastructureException(FarmDiagnostics.GivingUp(errorsInRow, result.Message.Split('\n')[0]));
            }
        }
    }
}
