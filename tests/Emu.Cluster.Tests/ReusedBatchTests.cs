using System.Buffers;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Google.Protobuf;

namespace Emu.Cluster.Tests;

public sealed class ReusedBatchTests
{
    private readonly ReusedBatch reused = new();

    /// <summary>A field that is zero is not sent, so it is there that an earlier value would show.</summary>
    [Fact]
    public void Nothing_of_an_earlier_batch_is_left_in_the_next()
    {
        var random = new Random(1);
        for (int round = 0; round < 500; round++)
        {
            var sent = new TokenBatch
            {
                Runs = { Some(3, () => new TokenRun { Channel = random.Next(2), First = random.Next(2), Words = { Words() } }) },
                Credits = { Some(3, () => new Credit { Channel = random.Next(2), Dequeued = random.Next(2) }) },
            };

            Assert.Equal(sent, reused.Parse(new(sent.ToByteArray())));
        }

        ulong[] Words() => Some(random.Next(8) == 0 ? 9000 : 3, () => (ulong)random.NextInt64());

        T[] Some<T>(int most, Func<T> make) => [.. Enumerable.Range(0, random.Next(most + 1)).Select(_ => make())];
    }

    [Theory]
    [InlineData("7a020a00 12020801")]
    [InlineData("0a04 0801 7801")]
    [InlineData("1204 0801 7801")]
    public void A_field_of_a_later_version_is_read_as_usual_and_does_not_stay(string hex)
    {
        byte[] later = Convert.FromHexString(hex.Replace(" ", ""));
        byte[] plain = new TokenBatch { Runs = { new TokenRun() }, Credits = { new Credit() } }.ToByteArray();

        Assert.All(
            [later, later, later, plain, later, plain],
            bytes => Assert.Equal(TokenBatch.Parser.ParseFrom(bytes), reused.Parse(new(bytes))));
    }

    [Fact]
    public void A_tag_of_no_wire_type_is_refused() => Assert.Throws<InvalidProtocolBufferException>(() => reused.Parse(new([0x17])));

    [Fact]
    public void A_batch_that_is_cut_short_is_refused()
    {
        byte[] whole = new TokenBatch { Runs = { new TokenRun { Channel = 1, First = 2, Words = { 3, 4 } } } }.ToByteArray();

        Assert.All(
            Enumerable.Range(1, whole.Length - 1),
            length => Assert.Throws<InvalidProtocolBufferException>(() => reused.Parse(new(whole[..length]))));
    }

    [Fact]
    public void The_tokens_of_a_batch_make_no_garbage()
    {
        var sent = new TokenBatch { Runs = { new TokenRun { Words = { new ulong[1000] } } }, Credits = { new Credit() } };
        var bytes = new ReadOnlySequence<byte>(sent.ToByteArray());
        reused.Parse(bytes);

        long before = GC.GetAllocatedBytesForCurrentThread();
        reused.Parse(bytes);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 256);
    }
}
