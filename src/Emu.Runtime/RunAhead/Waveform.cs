using System.Runtime.InteropServices;

namespace Emu.Runtime.RunAhead;

/// <summary>The tokens of one channel, kept as their changes. The last value holds for ever, and that is the guess.</summary>
internal sealed class Waveform
{
    public const long Never = long.MaxValue;

    private readonly List<long> starts = [long.MinValue];
    private readonly List<ulong> values = [];

    /// <summary>All tokens are zero at first.</summary>
    public Waveform(int words)
    {
        Words = words;
        CollectionsMarshal.SetCount(values, words);
    }

    /// <summary>The size of a token.</summary>
    public int Words { get; }

    /// <summary>The words that it takes.</summary>
    public int Size => starts.Count + values.Count;

    /// <summary>It holds until the waveform is next changed.</summary>
    public ReadOnlySpan<ulong> this[long token] => ValueOf(RunAt(token));

    /// <summary>The first later token with another value, or <see cref="Never"/>.</summary>
    public long NextChange(long token) => RunAt(token) + 1 is var next && next < starts.Count ? starts[next] : Never;

    /// <summary>Gives a value to a token and to all after it.</summary>
    public void Set(long token, ReadOnlySpan<ulong> value)
    {
        HoldFrom(token);
        if (!value.SequenceEqual(ValueOf(starts.Count - 1)))
        {
            starts.Add(token);
            values.AddRange(value);
        }
    }

    /// <summary>Drops the changes from a token on.</summary>
    public void HoldFrom(long token)
    {
        int runs = RunAt(token - 1) + 1;
        CollectionsMarshal.SetCount(starts, runs);
        CollectionsMarshal.SetCount(values, runs * Words);
    }

    /// <summary>Lets go of the tokens before this one.</summary>
    public void Forget(long token)
    {
        int runs = RunAt(token - 1);
        starts.RemoveRange(1, runs);
        values.RemoveRange(0, runs * Words);
    }

    /// <summary>The first token in a range where the two differ, or <see cref="Never"/>.</summary>
    public long FirstDifference(Waveform other, long first, long end)
    {
        for (long token = first; token < end; token = Math.Min(NextChange(token), other.NextChange(token)))
        {
            if (!this[token].SequenceEqual(other[token]))
            {
                return token;
            }
        }

        return Never;
    }

    /// <summary>Each value from a token on, followed by its repeat count. The last has none.</summary>
    public ImmutableArray<ulong> RunsFrom(long token)
    {
        var runs = ImmutableArray.CreateBuilder<ulong>();
        runs.AddRange(this[token]);
        for (int run = RunAt(token) + 1; run < starts.Count; token = starts[run++])
        {
            runs.Add((ulong)(starts[run] - token));
            runs.AddRange(ValueOf(run));
        }

        return runs.DrainToImmutable();
    }

    /// <summary>Replaces everything from a token on with what <see cref="RunsFrom"/> gave.</summary>
    public void SetRuns(long token, ReadOnlySpan<ulong> runs)
    {
        Set(token, runs[..Words]);
        for (runs = runs[Words..]; !runs.IsEmpty; runs = runs[(1 + Words)..])
        {
            token += (long)runs[0];
            Set(token, runs.Slice(1, Words));
        }
    }

    private ReadOnlySpan<ulong> ValueOf(int run) => CollectionsMarshal.AsSpan(values).Slice(run * Words, Words);

    private int RunAt(long token)
    {
        if (token >= starts[^1])
        {
            return starts.Count - 1;
        }

        int found = starts.BinarySearch(token);
        return found < 0 ? ~found - 1 : found;
    }
}
