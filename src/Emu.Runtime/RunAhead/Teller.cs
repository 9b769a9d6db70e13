namespace Emu.Runtime.RunAhead;

/// <summary>
/// Compares the tokens that a partition makes for one channel with what its destination believes.
/// Steps that are taken again often make the same tokens, and then there is nothing to tell.
/// </summary>
/// <param name="channel">Its number in the job.</param>
/// <param name="lead">Its preloaded tokens.</param>
/// <param name="made">The partition's output.</param>
/// <param name="first">The sprint's first step.</param>
internal sealed class Teller(int channel, int lead, Waveform made, long first)
{
    private readonly Waveform told = new(made.Words);

    /// <summary>The tokens before this one have been compared.</summary>
    private long compared = first + lead;
    private long firstNews = Waveform.Never;

    /// <summary>Looks at the tokens up to a step, and returns whether any is news.</summary>
    public bool Check(long step)
    {
        if (firstNews == Waveform.Never)
        {
            firstNews = made.FirstDifference(told, compared, step + lead);
        }

        compared = step + lead;
        return firstNews != Waveform.Never;
    }

    /// <summary>The partition went back to a step. Returns whether there is news from before that.</summary>
    public bool Return(long step)
    {
        compared = step + lead;
        firstNews = firstNews < compared ? firstNews : Waveform.Never;
        return firstNews != Waveform.Never;
    }

    /// <summary>Adds a revision, if there is news.</summary>
    public void Tell(ImmutableArray<Revision>.Builder revisions)
    {
        if (firstNews != Waveform.Never)
        {
            var runs = made.RunsFrom(firstNews);
            told.SetRuns(firstNews, runs.AsSpan());
            revisions.Add(new Revision(channel, firstNews, runs));
            firstNews = Waveform.Never;
        }
    }

    public void Forget(long finalSteps) => told.Forget(finalSteps + lead);
}
