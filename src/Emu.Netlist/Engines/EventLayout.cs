namespace Emu.Netlists.Engines;

/// <summary>
/// An event is one firing of an effect, as words: the step, the effect's number, then each argument in whole words.
/// Events are ordered by step, then by effect.
/// </summary>
internal sealed class EventLayout
{
    public const int HeaderWords = 2;

    private const int SpareWords = 8192;

    private readonly int[] lengths;
    private readonly bool[] stops;

    public EventLayout(Netlist netlist)
    {
        lengths = [.. netlist.Effects.Select(effect => HeaderWords + effect.Arguments.Sum(net => Bits.WordCount(netlist[net].Width)))];
        stops = [.. netlist.Effects.Select(effect => effect.Stops)];
        MostWordsPerStep = lengths.Sum();
    }

    public int MostWordsPerStep { get; }

    /// <summary>The size of an engine's event buffer.</summary>
    public int BufferWords => MostWordsPerStep + SpareWords;

    /// <summary>The words in an event of this effect, with its header.</summary>
    public int LengthOf(int effect) => lengths[effect];

    /// <summary>Whether any of some events ends the run.</summary>
    public bool HasStop(ReadOnlySpan<ulong> events)
    {
        for (int start = 0; start < events.Length; start += lengths[events[start + 1]])
        {
            if (stops[events[start + 1]])
            {
                return true;
            }
        }

        return false;
    }
}
