namespace Emu.Runtime.RunAhead;

/// <summary>A partition that runs on waveforms, and can take steps back.</summary>
internal interface IRewinder
{
    /// <summary>By port. A step reads the token of its own number.</summary>
    ImmutableArray<Waveform> Inputs { get; }

    /// <summary>By port. A step makes the token that comes after the channel's preloaded ones.</summary>
    ImmutableArray<Waveform> Outputs { get; }

    long Step { get; }

    /// <summary>False after a stop, and while its memory for going back is full. That is never so when all its steps are final.</summary>
    bool CanAdvance { get; }

    /// <summary>Takes at least one step, and goes no further than given. Returns whether an output changed, which ends it.</summary>
    bool Advance(long until);

    /// <summary>Forgets the steps from this one on. It is never one that is final.</summary>
    void Return(long step);
}
