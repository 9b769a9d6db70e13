using System.Numerics;
using Emu.Fpga.Link;
using Emu.Netlists;

namespace Emu.Fpga.Tests.Shell;

/// <summary>Joins a host link to a board in simulated time, over a line that may be bad, and runs a workload through them.</summary>
internal sealed class Cable(ShellDesign shell, ILineEnd board, int seed = 0)
{
    private const int Slots = 8;

    /// <summary>Slow, so that the link's timeouts are a few hundred bytes long.</summary>
    private static readonly TimeSpan ByteTime = TimeSpan.FromMilliseconds(0.5);

    private readonly Random random = new(seed);
    private readonly Queue<byte> outgoing = [];

    public HostLink Link { get; } = new(shell, "the board", TimeSpan.FromSeconds(20));

    public TimeSpan Now { get; private set; }

    /// <summary>The chance that a byte is changed, lost or joined by another, in each direction.</summary>
    public double Faults { get; init; }

    /// <summary>The chance that the host leaves a port alone for a while.</summary>
    public double Stalls { get; init; }

    public long BytesCarried { get; private set; }

    /// <summary>Returns whether the board is at rest.</summary>
    public bool Pump()
    {
        Damage(Link.Transmit(Now).ToArray()).ForEach(outgoing.Enqueue);
        if (Link.Deadline is null)
        {
            return true;
        }

        var heard = board.Pass([.. Enumerable.Range(0, Slots).Select(_ => outgoing.TryDequeue(out byte value) ? value : -1)]);
        Now += Slots * ByteTime;
        Link.Receive([.. Damage(heard)], Now);
        return false;
    }

    public void Settle()
    {
        for (int rounds = 0; !Pump(); rounds++)
        {
            Assert.True(rounds < 1_000_000, "The link never comes to rest.");
        }
    }

    public Netlist ReadState()
    {
        Link.RequestState();
        Settle();
        return Link.TakeState()!;
    }

    /// <summary>Asserts that the next steps give the workload's tokens and events, and that the board then rests.</summary>
    public void Check(Workload workload)
    {
        long first = Link.Step;
        var given = new int[workload.Inputs.Length];
        List<BigInteger>[] outputs = [.. workload.Outputs.Select(_ => new List<BigInteger>())];
        var events = new List<ulong>();
        Link.Permit(first + (workload.Inputs.FirstOrDefault()?.Count ?? workload.Steps));
        for (int idle = 0; idle < 100;)
        {
            foreach (var (port, tokens) in workload.Inputs.Index())
            {
                while (given[port] < tokens.Count && Link.HasRoom(port) && Goes())
                {
                    Link.Send(port, Workload.WordsOf(tokens[given[port]++], shell.Netlist.Inputs[port].Width));
                }
            }

            foreach (var (port, tokens) in outputs.Index())
            {
                for (; Goes() && Link.TryPeek(port, out var token); Link.Dequeue(port))
                {
                    tokens.Add(Bits.FromWords(token));
                }
            }

            events.AddRange(Link.Events);
            Link.ClearEvents();
            idle = Pump() ? idle + 1 : 0;
            Assert.True(Now < TimeSpan.FromHours(1), "The link never comes to rest.");
        }

        Assert.Equal(first + workload.Steps, Link.Step);
        Assert.Equal(workload.Outputs, outputs);
        Assert.Equal(workload.Events, Renumbered(events, first));
    }

    private bool Goes() => random.NextDouble() >= Stalls;

    private List<ulong> Renumbered(List<ulong> events, long first)
    {
        var layout = new Netlists.Engines.EventLayout(shell.Netlist);
        for (int start = 0; start < events.Count; start += layout.LengthOf((int)events[start + 1]))
        {
            events[start] -= (ulong)first;
        }

        return events;
    }

    private List<byte> Damage(IEnumerable<byte> bytes)
    {
        var result = new List<byte>();
        foreach (byte value in bytes)
        {
            BytesCarried++;
            byte special = random.Next(2) == 0 ? Framing.Flag : Framing.Escape;
            result.AddRange((random.NextDouble() < Faults ? random.Next(5) : -1) switch
            {
                0 => [],
                1 => [(byte)(value ^ (1 << random.Next(8)))],
                2 => [special],
                3 => [value, (byte)random.Next(256)],
                4 => [value, special],
                _ => [value],
            });
        }

        return result;
    }
}
