using Emu.Planning;
using Emu.Runtime.RunAhead;

namespace Emu.Runtime.Tests.RunAhead;

/// <summary>A partition of one-bit channels and one bit of state, small enough to explore. It remembers every token that it read.</summary>
internal sealed class ToyPartition : IRewinder
{
    private readonly ImmutableArray<Channel> outgoing;
    private readonly int[] incoming;
    private readonly int truthTable;
    private readonly List<int> states = [1];

    public ToyPartition(int self, ImmutableArray<Channel> channels, int truthTable)
    {
        this.truthTable = truthTable;
        incoming = [.. Enumerable.Range(0, channels.Length).Where(channel => channels[channel].Destination == self)];
        outgoing = [.. channels.Where(channel => channel.Source == self)];
        Inputs = [.. incoming.Select(_ => new Waveform(1))];
        Outputs = [.. outgoing.Select(_ => new Waveform(1))];
    }

    public ImmutableArray<Waveform> Inputs { get; }

    public ImmutableArray<Waveform> Outputs { get; }

    /// <summary>For each step, its inputs as the bits of a number.</summary>
    public List<int> Read { get; } = [];

    public long Step => Read.Count;

    public bool CanAdvance => true;

    /// <summary>The least step to which it has gone back since this was last reset.</summary>
    public long ReturnedTo { get; set; } = long.MaxValue;

    public bool Advance(long until)
    {
        int bits = Inputs.Select((input, port) => (int)input[Step][0] << port).Sum();
        bool hasChanged = false;
        foreach (var (port, channel) in outgoing.Index())
        {
            long token = Step + channel.Preloaded.Length;
            ulong value = (ulong)channel.Needs.Aggregate(states[^1], (sum, need) => sum ^ ((bits >> Array.IndexOf(incoming, need)) & 1));
            hasChanged |= Outputs[port][token][0] != value;
            Outputs[port].Set(token, [value]);
        }

        states.Add((truthTable >> ((2 * bits) + states[^1])) & 1);
        Read.Add(bits);
        return hasChanged;
    }

    public void Return(long step)
    {
        ReturnedTo = Math.Min(ReturnedTo, step);
        states.RemoveRange((int)step + 1, (int)(Step - step));
        Read.RemoveRange((int)step, (int)(Step - step));
        foreach (var (port, channel) in outgoing.Index())
        {
            Outputs[port].HoldFrom(step + channel.Preloaded.Length);
        }
    }

    /// <summary>What each partition reads in each step of the true history, found with no protocol at all.</summary>
    public static List<int>[] TrueHistory(ImmutableArray<Channel> channels, int[] truthTables, int steps)
    {
        var queues = channels.Select(channel => new List<int>(new int[channel.Preloaded.Length])).ToArray();
        int[] states = [.. truthTables.Select(_ => 1)];
        var read = truthTables.Select(_ => new List<int>()).ToArray();
        for (int step = 0; step < steps; step++)
        {
            foreach (var (channel, queue) in channels.Zip(queues))
            {
                queue.Add(channel.Needs.Aggregate(states[channel.Source], (sum, need) => sum ^ queues[need][step]));
            }

            for (int self = 0; self < states.Length; self++)
            {
                int bits = queues.Where((_, channel) => channels[channel].Destination == self).Select((queue, port) => queue[step] << port).Sum();
                read[self].Add(bits);
                states[self] = (truthTables[self] >> ((2 * bits) + states[self])) & 1;
            }
        }

        return read;
    }
}
