using System.Diagnostics;
using Emu.Fpga.Link;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;
using Emu.Runtime.Partitions;

namespace Emu.Fpga.Offloading;

/// <summary>
/// A partition on a board, among the partitions of a job. The board applies the firing rules, so this only moves tokens and
/// events on as soon as there is room. To the channels it is one more stretch of FIFO, which cannot cause a deadlock.
/// </summary>
/// <param name="name">The board's.</param>
/// <param name="connection">To a board that has shown its bitstream.</param>
/// <param name="relay">Of that connection's link.</param>
/// <param name="belongings">Disposed with it, in this order.</param>
internal sealed class BoardPartition(
    string name, Connection connection, EventRelay relay, ImmutableArray<IDisposable> belongings) : IDevice
{
    public static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(10);

    private readonly HostLink link = connection.Link;
    private readonly ManualResetEventSlim wakeUp = new(false, spinCount: 0);
    private Harness? harness;
    private Thread? thread;

    /// <summary>For each port, the tokens that have passed.</summary>
    private long[] sent = [];
    private long[] delivered = [];

    /// <summary>For each output, whether a token waits for room.</summary>
    private bool[] isBlocked = [];

    /// <summary>The step at which it next asks its gate.</summary>
    private long pause;
    private TimeSpan busyTime;
    private volatile bool isBusy;
    private volatile bool isHalted;

    public string Name => name;

    /// <summary>Told when the board has failed, before the run is.</summary>
    public Action? OnBoardFault { get; init; }

    public long Step => relay.Steps;

    /// <summary>Nearly all of it is the link's.</summary>
    public double MeanCost => busyTime.TotalNanoseconds / Math.Max(1, Step);

    public EventQueue Events => Harness.Events;

    private Harness Harness => harness ?? throw new InvalidOperationException("It is not connected.");

    public void Connect(Harness harness)
    {
        this.harness = harness with
        {
            Inlets = [.. link.Shell.Inlets.Select(port => harness.Inlets[port])],
            Outlets = [.. link.Shell.Outlets.Select(port => harness.Outlets[port])],
        };
        sent = new long[Harness.Inlets.Length];
        delivered = new long[Harness.Outlets.Length];
        isBlocked = new bool[Harness.Outlets.Length];
    }

    public void Start()
    {
        thread = new Thread(Run) { Name = "Emu board link", IsBackground = true };
        thread.Start();
    }

    public void Halt()
    {
        isHalted = true;
        wakeUp.Set();
        thread?.Join();
    }

    public PartitionStatus Inspect()
    {
        long step = Step;
        bool isActive = step < pause && !link.HasStopped;
        return new PartitionStatus(
            step,
            isBusy,
            [.. Harness.Inlets.Where((_, port) => isActive && sent[port] <= step).Select(inlet => inlet.Channel)],
            [.. Harness.Outlets.Where((_, port) => isBlocked[port]).Select(outlet => outlet.Channel)],
            [.. Harness.Outlets.Where((_, port) => delivered[port] <= step).Select(outlet => outlet.Channel)]);
    }

    public IEngine CopyState()
    {
        isBusy = true;
        link.RequestState();
        Netlist? state;
        while ((state = link.TakeState()) is null)
        {
            if (isHalted && Thread.CurrentThread == thread)
            {
                throw new OperationCanceledException();
            }

            connection.Exchange(LongestWait);
        }

        return new Interpreter(state);
    }

    /// <summary>The event is not disposed, since a ring may still be on its way to it.</summary>
    public void Dispose()
    {
        Halt();
        foreach (var belonging in belongings)
        {
            belonging.Dispose();
        }
    }

    private void Run()
    {
        Harness.Doorbell.Listen(wakeUp);
        try
        {
            while (!isHalted)
            {
                wakeUp.Reset();
                long now = Stopwatch.GetTimestamp();
                foreach (var lag in Harness.Lags)
                {
                    lag.Update(now);
                }

                Deliver();
                Publish();
                PassGate();
                Feed();
                isBusy = connection.Exchange(LongestWait);
                if (isBusy)
                {
                    busyTime += Stopwatch.GetElapsedTime(now);
                }
                else
                {
                    Sleep();
                }
            }
        }
        catch (OperationCanceledException) when (isHalted)
        {
            // Nobody waits for the state any more.
        }
        catch (Exception fault)
        {
            OnBoardFault?.Invoke();
            Harness.OnFault(fault);
        }
    }

    private void Deliver()
    {
        foreach (var (port, outlet) in Harness.Outlets.Index())
        {
            while (outlet.HasRoom && link.TryPeek(port, out var token))
            {
                outlet.Send(token);
                link.Dequeue(port);
                delivered[port]++;
            }

            isBlocked[port] = link.TryPeek(port, out _);
        }

        foreach (var batch in Harness.Batches)
        {
            batch.EndTurn(moved: false);
        }
    }

    private void Publish()
    {
        long before = Step;
        relay.Publish(Events);
        if (Step > before && (Step == pause || link.HasStopped))
        {
            Events.CallReader();
        }
    }

    private void PassGate()
    {
        if (Step == pause && !link.HasStopped)
        {
            pause = Math.Min(Harness.Limit, Harness.Gate.Pass(Step));
            link.Permit(pause);
        }
    }

    private void Feed()
    {
        foreach (var (port, inlet) in Harness.Inlets.Index())
        {
            while (link.HasRoom(port) && inlet.TryPeek(out var token))
            {
                link.Send(port, token);
                relay.NoteInput(port, token);
                inlet.Dequeue();
                sent[port]++;
            }
        }
    }

    private void Sleep()
    {
        long due = Harness.Lags.Select(lag => lag.NextDue).DefaultIfEmpty(long.MaxValue).Min();
        Nap.Take((due - Stopwatch.GetTimestamp()) * 1e6 / Stopwatch.Frequency, wakeUp);
    }
}
