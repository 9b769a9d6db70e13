using System.Runtime.InteropServices;

namespace Emu.Fpga.Link;

/// <summary>The stream of commands to a board, with the tokens that wait for credit.</summary>
internal sealed class CommandWriter(ShellDesign shell)
{
    private readonly RunQueue[] inputs = [.. shell.Inlets.Select(port => new RunQueue(shell.Netlist.Inputs[port].Width))];
    private readonly long[] given = new long[shell.Inlets.Length];
    private readonly long[] sent = new long[shell.Inlets.Length];
    private readonly List<byte> bytes = [];
    private int taken;

    public bool HasBytes => taken < bytes.Count;

    /// <summary>How many tokens of each input have been put in the stream, at least.</summary>
    public long LeastSent => sent.Length == 0 ? long.MaxValue : sent.Min();

    /// <summary>It holds what one request can carry, or a few of the longest runs.</summary>
    public bool HasRoom(int input) =>
        inputs[input].Runs < LinkFormat.MostRequestBytes && given[input] - sent[input] < 2 * LinkFormat.MostSteps;

    public void Give(int input, ReadOnlySpan<ulong> token)
    {
        inputs[input].Add(token, 1);
        given[input]++;
    }

    public void SetHorizon(long horizon)
    {
        bytes.Add(LinkFormat.SetHorizon);
        AddCount(horizon);
    }

    public void ReadState() => bytes.Add(LinkFormat.ReadState);

    public void LoadState(ReadOnlySpan<byte> state)
    {
        bytes.Add(LinkFormat.LoadState);
        bytes.AddRange(state);
    }

    /// <summary>Writes runs for one request, of the inputs in turn, so that the board can step through them.</summary>
    public void WriteTokens(long step)
    {
        for (bool wrote = true; wrote && bytes.Count - taken < LinkFormat.MostRequestBytes;)
        {
            wrote = false;
            for (int input = 0; input < inputs.Length; input++)
            {
                if (HasCredit(input, step))
                {
                    WriteRun(input);
                    wrote = true;
                }
            }
        }
    }

    /// <summary>The next request's bytes. They hold until the next call of any method.</summary>
    public ReadOnlySpan<byte> Take()
    {
        if (taken > bytes.Count / 2)
        {
            bytes.RemoveRange(0, taken);
            taken = 0;
        }

        int count = Math.Min(bytes.Count - taken, LinkFormat.MostRequestBytes);
        taken += count;
        return CollectionsMarshal.AsSpan(bytes).Slice(taken - count, count);
    }

    /// <summary>
    /// Every step dequeues every input, so the count of steps is the credit of all. A run of any length may go
    /// once all earlier tokens fit in the FIFO, because the inlet then is free to hold it.
    /// </summary>
    private bool HasCredit(int input, long step) => inputs[input].Runs > 0 && sent[input] <= step + shell.Depths[shell.Inlets[input]];

    private void WriteRun(int input)
    {
        var queue = inputs[input];
        long count = Math.Min(queue.Length, LinkFormat.MostSteps);
        bytes.Add((byte)(LinkFormat.FirstInput + input));
        bytes.AddRange(TokenBytes.Of(queue.Token, queue.Width));
        AddCount(count);
        queue.Remove(count);
        sent[input] += count;
    }

    private void AddCount(long count)
    {
        bytes.Add((byte)count);
        bytes.Add((byte)(count >> 8));
    }
}
