using Emu.Runtime.Channels;
using Emu.Runtime.RunAhead;

namespace Emu.Runtime.Hosting;

/// <summary>One node's ends of a job's channels, with the job's delays on them. Those for the reports of sprints come after the plan's.</summary>
internal sealed class Wiring
{
    private readonly Job job;
    private readonly Dictionary<int, ChannelShape> shapes = [];
    private readonly Dictionary<int, ITokenSender> senders = [];
    private readonly Dictionary<int, ITokenReceiver> receivers = [];
    private readonly Dictionary<int, ITransport> transports = [];

    /// <param name="job">The run.</param>
    /// <param name="node">Which of its nodes this is.</param>
    /// <param name="doorbells">By partition.</param>
    /// <param name="transportTo">Gives the transport to another node.</param>
    public Wiring(Job job, int node, Doorbell[] doorbells, Func<int, ITransport> transportTo)
    {
        this.job = job;
        var batches = Batches.Of(job, hasSpareCores: job.CoresOfNode(Environment.ProcessorCount) > 0);
        foreach (var (number, channel) in job.Channels.Index())
        {
            Open(number, channel.Source, channel.Destination, job.ShapeOf(channel) with { Batching = batches[number] });
        }

        for (int source = 0; job.RunsAhead && source < job.Placement.Length; source++)
        {
            foreach (int destination in PeersOf(source))
            {
                Open(MailChannel(source, destination), source, destination, Mailbox.Shape);
            }
        }

        void Open(int number, int source, int destination, ChannelShape shape)
        {
            shapes[number] = shape;
            var (from, to) = (job.Placement[source], job.Placement[destination]);
            if (from == node && to == node)
            {
                var ring = new TokenRing(shape, doorbells[source], doorbells[destination]);
                senders[number] = ring;
                receivers[number] = ring;
            }
            else if (from == node)
            {
                senders[number] = TransportTo(to).OpenSender(number, shape, doorbells[source]);
            }
            else if (to == node)
            {
                receivers[number] = TransportTo(from).OpenReceiver(number, shape, doorbells[destination]);
            }
        }

        ITransport TransportTo(int peer) => transports[peer] = transportTo(peer);
    }

    public ImmutableArray<ITransport> Transports => [.. transports.Values];

    /// <summary>Puts something between a partition and a channel that it sends on, before that end is taken.</summary>
    public void Tap(int channel, Func<ITokenSender, ITokenSender> wrap) => senders[channel] = wrap(senders[channel]);

    /// <summary>What gathers a channel's tokens for another node, if anything does.</summary>
    public BatchingSender? BatchOf(int channel) => senders[channel] as BatchingSender;

    /// <summary>Takes an end, once. Its delay, if it has one, is added to those that its partition must keep up to date.</summary>
    public ITokenSender SenderOf(int channel, List<Lag> lags)
    {
        if (!job.Timing.IsSlowed)
        {
            return senders[channel];
        }

        var slow = new SlowSender(senders[channel], shapes[channel], job.Timing.LinkDelay, JitterOf(2 * channel));
        lags.Add(slow.Lag);
        return slow;
    }

    /// <inheritdoc cref="SenderOf"/>
    public ITokenReceiver ReceiverOf(int channel, List<Lag> lags)
    {
        var receiver = receivers[channel];
        if (job.Timing.IsSlowed)
        {
            var slow = new SlowReceiver(receiver, shapes[channel], job.Timing.LinkDelay, JitterOf((2 * channel) + 1));
            lags.Add(slow.Lag);
            receiver = slow;
        }

        return job.RunsAhead && !shapes[channel].Preloaded.IsEmpty ? new Refill(receiver) : receiver;
    }

    /// <inheritdoc cref="SenderOf"/>
    public ImmutableArray<Mailbox> MailOf(int partition, List<Lag> lags) => [.. PeersOf(partition).Select(peer =>
    {
        int outgoing = MailChannel(partition, peer);
        return new Mailbox(peer, SenderOf(outgoing, lags), BatchOf(outgoing), ReceiverOf(MailChannel(peer, partition), lags));
    })];

    private IEnumerable<int> PeersOf(int partition) => Enumerable.Range(0, job.Placement.Length).Where(peer => peer != partition);

    private int MailChannel(int source, int destination) => job.Channels.Length + (source * job.Placement.Length) + destination;

    private Random? JitterOf(int end) => job.Timing.JitterSeed is int seed ? new Random(unchecked((seed * 1_000_003) + end)) : null;
}
