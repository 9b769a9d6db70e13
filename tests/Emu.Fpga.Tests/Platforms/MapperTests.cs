using Emu.Fpga.Mapping;
using Emu.Fpga.Platforms;
using Emu.Planning;

namespace Emu.Fpga.Tests.Platforms;

public sealed class MapperTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 48)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void With_up_to_eight_blocks_it_finds_what_exhaustive_search_finds(int seed)
    {
        var model = RandomModel(seed);
        var best = AllMappings(model).Select(model.ScoreOf).Aggregate((least, score) => score.Beats(least) ? score : least);

        var (places, found) = new Mapper(model, CancellationToken.None).Search();

        Assert.Equal(found, model.ScoreOf(places));
        Assert.True(best.Excess > 0 ? found.Excess > 0 : found == best, $"{found}, where {best} can be had");
    }

    [Fact]
    public void The_random_problems_are_of_every_kind()
    {
        var solved = Enumerable.Range(0, 48).Select(RandomModel).Select(model => (model, new Mapper(model, CancellationToken.None).Search())).ToList();

        Assert.InRange(solved.Count(each => each.Item2.Score.Excess == 0), 24, 47);
        Assert.Contains(solved, each => each.Item2.Score.Excess == 0 && each.Item2.Places.Contains(each.model.Software));
        Assert.Contains(solved, each => each.Item2.Score.Excess == 0 && each.model.Choices.Length == 8);
    }

    [Fact]
    public void A_long_ring_crosses_each_link_of_a_ring_once()
    {
        ImmutableArray<Block> blocks = [.. Enumerable.Range(0, 48).Select(index => new Block(index, 0, 100, new Footprint(500)))];
        var channels = blocks.Select((_, index) => new Channel(index * 7 % 48, (index + 1) * 7 % 48, 15, []));
        var model = new MappingModel(Ring(4, pins: 20), new BlockGraph(blocks, [.. channels], []), 0);

        var (_, score) = new Mapper(model, CancellationToken.None).Search();

        Assert.Equal((0, 4 * 16), (score.Excess, score.Traffic));
    }

    [Fact]
    public void Lanes_share_the_pins_of_a_link_and_go_through_a_device_between()
    {
        ImmutableArray<Channel> channels = [new(0, 2, 63, []), new(1, 0, 1, [])];

        var lanes = Lane.Route(Ring(5, pins: 20), channels)!.Value;

        Assert.Equal([(16, 4, 2), (2, 1, 1)], lanes.Select(lane => (lane.Pins, lane.Beats, lane.Hops.Length)));
        Assert.Equal([0, 17], lanes.Select(lane => lane.Hops[0].FirstPin));
        Assert.Null(Lane.Route(Ring(5, pins: 3), channels));
    }

    private static Platform Ring(int devices, int pins) => new(
        "ring",
        Family.Ice40,
        [.. Enumerable.Range(0, devices).Select(index => new Device($"d{index}", new Footprint(8000, 8000, 32), 12, null))],
        [.. Enumerable.Range(0, devices == 2 ? 1 : devices).Select(index => new DeviceLink(new(index, []), new((index + 1) % devices, []), pins, 1 + (index / 3)))],
        new HostPath(1e8, 1000))
    {
        Fill = 1,
        Megahertz = 12,
    };

    private static MappingModel RandomModel(int seed)
    {
        var random = new Random(seed);
        int count = 3 + (seed % 6);
        int devices = random.Next(2, count == 3 ? 4 : 5);
        var kinds = Enumerable.Range(0, count).Select(kind => new Block(0, kind, random.Next(10, 1000), Takes())
        {
            Further = random.Next(3) == 0 ? new Footprint(400, 400) : null,
            Cycles = random.Next(1, 4),
        }).ToList();
        var blocks = Enumerable.Range(0, count).Select(index => kinds[random.Next(index + 1)] with { Scope = index });
        var channels = new List<Channel>();
        while (channels.Count < 2 * count)
        {
            int source = random.Next(count);
            var needs = channels.Index().Where(entry => entry.Item.Destination == source && random.Next(4) == 0).Select(entry => entry.Index);
            channels.Add(new Channel(source, (source + random.Next(1, count)) % count, random.Next(1, 40), [.. needs]));
        }

        return new MappingModel(Ring(devices, random.Next(6, 40)), new BlockGraph([.. blocks], [.. channels], []), 0.3);

        Footprint Takes() => new(random.Next(100, 11000 * devices / count), 100, random.Next(14));
    }

    private static IEnumerable<int[]> AllMappings(MappingModel model) => model.Choices.Aggregate<ImmutableArray<int>, IEnumerable<int[]>>(
        [[]], (starts, choices) => starts.SelectMany(start => choices.Select(place => (int[])[.. start, place])));
}
