namespace Emu.Runtime.RunAhead;

/// <summary>
/// Knows when guessing is futile: a request is usually followed at once by a reply, which undoes every step taken since.
/// Waiting for that leaves the core to the link. It decides speed, and never a result.
/// </summary>
internal sealed class Patience
{
    /// <summary>A reply within so many steps leaves nothing worth having guessed.</summary>
    private const long Soon = 128;

    private long? askedAt;
    private bool wasRepliedTo;

    /// <summary>It ends with the next report, and one is owed for every revision.</summary>
    public bool IsWaiting => askedAt is not null && wasRepliedTo;

    public void Said(Report report) => askedAt = report.Revisions.IsEmpty ? askedAt : report.Reached;

    public void Heard(Report report)
    {
        if (askedAt is long step)
        {
            wasRepliedTo = report.Revisions.Any(revision => revision.First < step + Soon);
            askedAt = null;
        }
    }
}
