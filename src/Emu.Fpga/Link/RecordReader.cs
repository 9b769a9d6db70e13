using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Link;

/// <summary>
/// Reads a board's stream of records, which replies split at any byte, into tokens, events and state. It trusts none.
/// </summary>
internal sealed class RecordReader(ShellDesign shell, string board)
{
    private readonly Netlist netlist = shell.Netlist;
    private readonly RecordNumbers numbers = shell.Records;
    private readonly long[] received = new long[shell.Outlets.Length];
    private readonly List<byte> unread = [];
    private readonly List<ulong> events = [];
    private ulong[] token = [];

    /// <summary>The step of the latest events, its latest effect, and where in <see cref="events"/> its own begin.</summary>
    private long eventStep = -1;
    private int lastEffect = int.MaxValue;
    private int eventStepStart;
    private long stopStep = long.MaxValue;

    public ImmutableArray<RunQueue> Outputs { get; } =
        [.. shell.Outlets.Select(port => new RunQueue(shell.Netlist[shell.Netlist.Outputs[port].Net].Width))];

    public long Step { get; private set; }

    public bool HasStopped => Step > stopStep;

    /// <summary>Those of the steps that have been taken.</summary>
    public ReadOnlySpan<ulong> Events => CollectionsMarshal.AsSpan(events)[..(Step > eventStep ? events.Count : eventStepStart)];

    public bool AwaitsState { get; set; }

    public Netlist? State { get; set; }

    public void ClearEvents()
    {
        events.RemoveRange(0, Events.Length);
        eventStepStart = 0;
    }

    /// <param name="reply">The next one.</param>
    /// <param name="mostSteps">The steps for which the board has been sent both tokens and credit.</param>
    /// <param name="horizon">The steps for which it has credit.</param>
    public void Read(Reply reply, long mostSteps, long horizon)
    {
        unread.AddRange(reply.Payload);
        ReadOnlySpan<byte> rest = CollectionsMarshal.AsSpan(unread);
        while (rest.Length >= numbers.Bytes)
        {
            int number = NumberIn(rest[..numbers.Bytes]);
            int end = numbers.Bytes + LengthOf(number);
            if (rest.Length < end)
            {
                break;
            }

            ReadRecord(number, rest[numbers.Bytes..end], horizon);
            rest = rest[end..];
        }

        unread.RemoveRange(0, unread.Count - rest.Length);
        long step = Unwrap(reply.Step);
        Check(step <= mostSteps && step - 1 <= stopStep && step >= eventStep, "a count of steps that it cannot have taken");
        Step = step;
    }

    private static int NumberIn(ReadOnlySpan<byte> bytes)
    {
        int number = 0;
        for (int index = 0; index < bytes.Length; index++)
        {
            number |= bytes[index] << (8 * index);
        }

        return number;
    }

    /// <summary>The horizon is never 65,536 steps ahead, so the low bits of a step tell it.</summary>
    private long Unwrap(ushort low) => Step + (ushort)(low - Step);

    private void Check(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InfrastructureException(ShellDiagnostics.Nonsense(board, otherwise));
        }
    }

    private int LengthOf(int number)
    {
        Check(number > RecordNumbers.Hello && number < numbers.Count, "a record of no known kind");
        Check(number != RecordNumbers.State || AwaitsState, "its state unasked");
        return number == RecordNumbers.State ? shell.State!.Bytes
            : number < numbers.Step ? TokenBytes.CountOf(Outputs[number - RecordNumbers.OfOutput(0)].Width) + sizeof(ushort)
            : number == numbers.Step ? sizeof(ushort)
            : TokenBytes.CountOf(shell.Events.Widths[number - numbers.OfEffect(0)]);
    }

    private void ReadRecord(int number, ReadOnlySpan<byte> body, long horizon)
    {
        if (number == RecordNumbers.State)
        {
            State = shell.State!.Unpack(body);
            AwaitsState = false;
        }
        else if (number < numbers.Step)
        {
            ReadRun(number - RecordNumbers.OfOutput(0), body, horizon);
        }
        else if (number == numbers.Step)
        {
            long step = Unwrap(BinaryPrimitives.ReadUInt16LittleEndian(body));
            Check(step > eventStep && step < horizon && step <= stopStep, "events of a step that it cannot be in");
            (eventStep, lastEffect, eventStepStart) = (step, -1, events.Count);
        }
        else
        {
            ReadEvent(number - numbers.OfEffect(0), body);
        }
    }

    private void ReadRun(int port, ReadOnlySpan<byte> body, long horizon)
    {
        int count = BinaryPrimitives.ReadUInt16LittleEndian(body[^sizeof(ushort)..]);
        received[port] += count;
        Check(count > 0 && received[port] <= horizon, "tokens for which it had no credit");
        var words = Scratch(Outputs[port].Width);
        TokenBytes.Read(body, Outputs[port].Width, words);
        Outputs[port].Add(words, count);
    }

    private void ReadEvent(int number, ReadOnlySpan<byte> body)
    {
        Check(number > lastEffect && eventStep >= Step, "an event out of order");
        lastEffect = number;
        var effect = netlist.Effects[number];
        stopStep = effect.Stops ? eventStep : stopStep;
        events.Add((ulong)eventStep);
        events.Add((ulong)number);
        var arguments = new BigInteger(body, isUnsigned: true);
        foreach (var cell in effect.Arguments.Select(argument => netlist[argument]))
        {
            var words = Scratch(cell.Width);
            Bits.ToWords(cell.Kind == CellKind.Constant ? cell.Value : Bits.Truncate(arguments, cell.Width), words);
            arguments >>= cell.Kind == CellKind.Constant ? 0 : cell.Width;
            events.AddRange(words);
        }
    }

    private Span<ulong> Scratch(int width)
    {
        int words = Bits.WordCount(width);
        token = token.Length < words ? new ulong[words] : token;
        return token.AsSpan(0, words);
    }
}
