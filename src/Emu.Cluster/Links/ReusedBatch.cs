using System.Buffers;
using Emu.Cluster.V1;
using Google.Protobuf;

namespace Emu.Cluster.Links;

/// <summary>
/// One <see cref="TokenBatch"/> that is filled again and again. A busy link would otherwise have its node collect garbage every
/// second, and each such pause stops all the nodes that wait for it.
/// </summary>
internal sealed class ReusedBatch
{
    /// <summary>A larger run is not kept. Runs serve any channel, so all could grow to the size of the largest.</summary>
    private const int MostKeptWords = 4096;

    private static readonly uint RunTag = WireFormat.MakeTag(TokenBatch.RunsFieldNumber, WireFormat.WireType.LengthDelimited);
    private static readonly uint CreditTag = WireFormat.MakeTag(TokenBatch.CreditsFieldNumber, WireFormat.WireType.LengthDelimited);

    private readonly List<TokenRun> runs = [];
    private readonly List<Credit> credits = [];

    public TokenBatch Message { get; } = new();

    public void Clear()
    {
        Message.Runs.Clear();
        Message.Credits.Clear();
    }

    /// <summary>The run has no words yet.</summary>
    public TokenRun AddRun(int channel, long first)
    {
        int index = Message.Runs.Count;
        var run = At(runs, index);
        if (run.Words.Capacity > MostKeptWords)
        {
            run = runs[index] = new TokenRun();
        }

        (run.Channel, run.First) = (channel, first);
        UnsafeCollectionOperations.SetCount(run.Words, 0);
        Message.Runs.Add(run);
        return run;
    }

    public Credit AddCredit(int channel, long dequeued)
    {
        var credit = At(credits, Message.Credits.Count);
        (credit.Channel, credit.Dequeued) = (channel, dequeued);
        Message.Credits.Add(credit);
        return credit;
    }

    /// <summary>Returns what <see cref="TokenBatch.Parser"/> would. The next call may overwrite it.</summary>
    /// <exception cref="InvalidProtocolBufferException">They are not a message.</exception>
    public TokenBatch Parse(ReadOnlySequence<byte> bytes)
    {
        int length = checked((int)bytes.Length);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(length);
        bytes.CopyTo(buffer);
        using var input = new CodedInputStream(buffer, 0, length);

        // Fields that this version does not know cannot be cleared from a run or a credit. They show in its size.
        bool isPlain = TryRead(input) && Message.CalculateSize() == length;
        ArrayPool<byte>.Shared.Return(buffer);
        if (isPlain)
        {
            return Message;
        }

        runs.Clear();
        credits.Clear();
        return TokenBatch.Parser.ParseFrom(bytes);
    }

    private static T At<T>(List<T> kept, int index)
        where T : new()
    {
        if (index == kept.Count)
        {
            kept.Add(new T());
        }

        return kept[index];
    }

    /// <summary>Gives up at anything but a run or a credit.</summary>
    private bool TryRead(CodedInputStream input)
    {
        Clear();
        uint tag;
        while ((tag = input.ReadTag()) == RunTag || tag == CreditTag)
        {
            input.ReadMessage(tag == RunTag ? AddRun(0, 0) : AddCredit(0, 0));
        }

        return tag == 0;
    }
}
