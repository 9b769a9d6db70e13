using Emu.Cluster.Links;

namespace Emu.Cluster.Tests;

public sealed class MessageCounterTests
{
    [Fact]
    public void Messages_are_counted_however_frames_and_reads_divide_them()
    {
        for (int seed = 0; seed < 50; seed++)
        {
            var random = new Random(seed);
            int[] lengths = random.GetItems([0, 1, 4, 300, 70_000], 20);
            byte[] data = [.. lengths.SelectMany(length => Message(length, random))];
            byte[] ping = Frame(type: 6, flags: 1, new byte[8]);
            byte[] wire = [.. data.Chunk(random.Next(1, 16_384)).SelectMany(part => Frame(type: 0, flags: 0, part).Concat(ping))];
            var counter = new MessageCounter();

            wire.Chunk(random.Next(1, 100)).ToList().ForEach(read => counter.Look(read));

            Assert.Equal((20, false), (counter.Begun, counter.IsOver));
        }
    }

    [Theory]
    [InlineData(0, 1, true)]
    [InlineData(0, 8, true)]
    [InlineData(1, 4, false)]
    [InlineData(1, 5, true)]
    [InlineData(3, 0, true)]
    [InlineData(4, 1, false)]
    [InlineData(7, 0, true)]
    public void The_end_of_a_call_is_seen(byte type, byte flags, bool isOver)
    {
        var counter = new MessageCounter();

        counter.Look(Frame(type, flags, []));

        Assert.Equal(isOver, counter.IsOver);
    }

    private static byte[] Message(int length, Random random) => [0, 0, .. Length(length), .. random.GetItems<byte>([0, 1, 255], length)];

    private static byte[] Frame(byte type, byte flags, byte[] payload) => [.. Length(payload.Length), type, flags, 0, 0, 0, 1, .. payload];

    private static byte[] Length(int length) => [(byte)(length >> 16), (byte)(length >> 8), (byte)length];
}
