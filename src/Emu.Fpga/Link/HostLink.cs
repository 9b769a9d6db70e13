using System.Buffers.Binary;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Link;

/// <summary>
/// The host's end of the link to one partition on a board, for one run from the netlist's initial values. It has no thread, no clock
/// and no port: its owner moves the bytes and tells the time. Every member may be used before the handshake has ended.
/// </summary>
/// <param name="shell">What the board should hold.</param>
/// <param name="board">Its name in messages.</param>
/// <param name="patience">How long a request may go without its reply.</param>
/// <param name="byteTime">How long a byte is on the line.</param>
internal sealed class HostLink(ShellDesign shell, string board, TimeSpan patience, TimeSpan byteTime = default)
{
    /// <summary>The horizon stands still while an output has this many runs waiting, or the events this many words.</summary>
    private const int MostBacklog = 4096;

    /// <summary>The horizon moves by at least this much, unless that would pass the permitted steps.</summary>
    private const int LeastAdvance = LinkFormat.MostSteps / 4;

    private readonly Exchange exchange = new(patience, byteTime);
    private readonly CommandWriter commands = new(shell);
    private readonly RecordReader records = new(shell, board);
    private long permitted;
    private long horizon;
    private bool isUnfinished;
    private bool wantsState;

    public ShellDesign Shell => shell;

    /// <summary>Whether the board has shown that it holds the right bitstream.</summary>
    public bool IsConnected { get; private set; }

    /// <summary>The steps that the board is known to have taken.</summary>
    public long Step => records.Step;

    /// <summary>Whether it has taken a step with a stopping effect, after which it takes no other.</summary>
    public bool HasStopped => records.HasStopped;

    /// <summary>
    /// The events of the steps taken, since <see cref="ClearEvents"/>, as <see cref="Netlists.Engines.EventLayout"/> says.
    /// </summary>
    public ReadOnlySpan<ulong> Events => records.Events;

    /// <summary>
    /// When to call <see cref="Transmit"/> again if no byte comes. Null after a call of it means that the board is at rest,
    /// until it gets tokens or steps, or what it has sent is taken.
    /// </summary>
    public TimeSpan? Deadline => exchange.Deadline;

    public long Retransmissions => exchange.Retransmissions;

    /// <summary>Lets the board run until it has taken this many steps. At first that is none, and it never falls.</summary>
    public void Permit(long steps) => permitted = Math.Max(permitted, steps);

    public bool HasRoom(int input) => commands.HasRoom(input);

    public void Send(int input, ReadOnlySpan<ulong> token) => commands.Give(input, token);

    /// <summary>The token holds until the next <see cref="Receive"/>.</summary>
    public bool TryPeek(int output, out ReadOnlySpan<ulong> token)
    {
        var queue = records.Outputs[output];
        token = queue.Runs > 0 ? queue.Token : [];
        return queue.Runs > 0;
    }

    public void Dequeue(int output) => records.Outputs[output].Remove(1);

    public void ClearEvents() => records.ClearEvents();

    /// <summary>Asks for the state after <see cref="Step"/> steps. The board must have stopped, or taken all that it may.</summary>
    public void RequestState()
    {
        if (shell.State is null)
        {
            throw new RefusalException(ShellDiagnostics.NoStateAccess(board));
        }

        if (Step < horizon && !HasStopped)
        {
            throw new InvalidOperationException("The board may still be running.");
        }

        wantsState = !records.AwaitsState;
    }

    /// <summary>Once the state has come, returns the netlist with that as its initial values.</summary>
    public Netlist? TakeState()
    {
        var state = records.State;
        records.State = null;
        return state;
    }

    /// <summary>The bytes to write to the port now, which hold until the next call.</summary>
    public ReadOnlySpan<byte> Transmit(TimeSpan now)
    {
        if (exchange.HasGivenUp)
        {
            throw new InfrastructureException(
                ShellDiagnostics.Silent(board, patience, IsConnected ? Step : null, exchange.HasHeardBytes));
        }

        if (!exchange.IsWaiting && (!IsConnected || HasBusiness()))
        {
            exchange.Ask(commands.Take(), now);
        }

        return exchange.Transmit(now);
    }

    /// <summary>Takes bytes from the port, in pieces of any size.</summary>
    public void Receive(ReadOnlySpan<byte> bytes, TimeSpan now)
    {
        foreach (byte value in bytes)
        {
            if (!exchange.Receive(value, now, out var reply))
            {
                continue;
            }

            isUnfinished = reply.IsUnfinished;
            if (IsConnected)
            {
                records.Read(reply, Math.Min(horizon, commands.LeastSent), horizon);
            }
            else
            {
                Greet(reply.Payload);
            }
        }
    }

    private void Greet(ReadOnlySpan<byte> hello)
    {
        if (hello is [not LinkFormat.Version and var version, ..])
        {
            throw new RefusalException(ShellDiagnostics.OtherVersion(board, LinkFormat.Version, version));
        }

        if (hello.Length != LinkFormat.HelloBytes)
        {
            throw new InfrastructureException(ShellDiagnostics.Nonsense(board, "a hello of the wrong length"));
        }

        if (BinaryPrimitives.ReadUInt64LittleEndian(hello[1..]) is var identity && identity != shell.Identity)
        {
            throw new RefusalException(ShellDiagnostics.WrongBitstream(board, shell.Identity, identity));
        }

        if (shell.State is { } state)
        {
            commands.LoadState(state.PackInitial());
        }
        else if (hello[^1] != 0)
        {
            throw new RefusalException(ShellDiagnostics.AlreadyUsed(board));
        }

        IsConnected = true;
    }

    /// <summary>Writes the commands that are due, and returns whether there is a reason for a request.</summary>
    private bool HasBusiness()
    {
        if (wantsState)
        {
            commands.ReadState();
            records.AwaitsState = true;
            wantsState = false;
        }

        // While the state is being read it is turned round, and no step may see it.
        if (!records.AwaitsState && !HasStopped)
        {
            commands.WriteTokens(Step);
            MoveHorizon();
        }

        // Other devices can move a wired one on, so it is never known to be at rest before its horizon.
        return commands.HasBytes || isUnfinished || (!shell.Wiring.Wires.IsEmpty && Step < horizon && !HasStopped);
    }

    /// <summary>The horizon is the board's credit for all that it sends.</summary>
    private void MoveHorizon()
    {
        long target = Math.Min(permitted, Step + LinkFormat.MostSteps);
        bool isWorthwhile = target > horizon && (target == permitted || target - horizon >= LeastAdvance);
        if (isWorthwhile && Events.Length < MostBacklog && records.Outputs.All(queue => queue.Runs < MostBacklog))
        {
            horizon = target;
            commands.SetHorizon(horizon);
        }
    }
}
