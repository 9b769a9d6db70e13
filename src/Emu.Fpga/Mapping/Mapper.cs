namespace Emu.Fpga.Mapping;

/// <summary>
/// Finds the mapping with the best score. It strings the blocks out by their ties, deals them to the devices in order, and improves
/// that by moves and swaps. With few blocks, branch and bound then makes sure of the best there is. It is deterministic.
/// </summary>
internal sealed class Mapper(MappingModel model, CancellationToken cancellation)
{
    public const int MostExactBlocks = 10;

    /// <summary>With more, a block is only tried beside its neighbours, unless the mapping does not fit yet.</summary>
    private const int MostThoroughBlocks = 40;

    private readonly ILookup<int, (int Block, int Width)> ties = model.Graph.Channels
        .SelectMany(channel => new[] { (channel.Source, channel.Destination, channel.Width), (channel.Destination, channel.Source, channel.Width) })
        .ToLookup(tie => tie.Item1, tie => (tie.Item2, tie.Width));

    private (int[] Places, Score Score) best = ([], new Score(double.PositiveInfinity, 0, 0, 0));

    private int Blocks => model.Choices.Length;

    public (int[] Places, Score Score) Search()
    {
        // On a line or a ladder of devices, a ring of blocks does best to go out by the even ones, and back by the odd.
        int[] straight = [.. Enumerable.Range(0, model.Software)];
        int[] folded = [.. straight.Where(int.IsEvenInteger), .. straight.Where(int.IsOddInteger).Reverse()];
        var chain = Chain();
        Improve(Deal(chain, straight));
        Improve(Deal(chain, folded));
        if (Blocks <= MostExactBlocks)
        {
            Exhaust([.. Enumerable.Repeat(MappingModel.Unplaced, Blocks)], [.. chain.OrderByDescending(block => model.Weights[block])]);
        }

        return best;
    }

    /// <summary>Depth first, by the widest tie.</summary>
    private List<int> Chain()
    {
        var chain = new List<int>();
        var isSeen = new bool[Blocks];
        var pending = new Stack<int>(Enumerable.Range(0, Blocks).Reverse());
        while (pending.TryPop(out int block))
        {
            if (!isSeen[block])
            {
                isSeen[block] = true;
                chain.Add(block);
                var widths = ties[block].AggregateBy(tie => tie.Block, 0, (sum, tie) => sum + tie.Width);
                foreach (var (neighbour, _) in widths.OrderBy(tie => (tie.Value, -tie.Key)))
                {
                    pending.Push(neighbour);
                }
            }
        }

        return chain;
    }

    private int[] Deal(List<int> chain, int[] devices)
    {
        int[] places = new int[Blocks];
        double total = model.Weights.Sum() + double.Epsilon;
        double dealt = 0;
        foreach (int block in chain)
        {
            int device = devices[Math.Min(devices.Length - 1, (int)((dealt + (model.Weights[block] / 2)) / total * devices.Length))];
            places[block] = model.Choices[block].Contains(device) ? device : model.Choices[block][0];
            dealt += model.Weights[block];
        }

        return places;
    }

    private void Improve(int[] places)
    {
        var score = model.ScoreOf(places);
        for (var before = new Score(double.PositiveInfinity, 0, 0, 0); score.Beats(before);)
        {
            before = score;
            for (int block = 0; block < Blocks; block++)
            {
                cancellation.ThrowIfCancellationRequested();
                bool isThorough = Blocks <= MostThoroughBlocks || score.Excess > 0;
                foreach (int place in model.Choices[block].Where(place => isThorough || ties[block].Any(tie => places[tie.Block] == place)))
                {
                    Try(block, place, block, place);
                }

                for (int other = 0; Blocks <= MostThoroughBlocks && other < block; other++)
                {
                    if (model.Choices[block].Contains(places[other]) && model.Choices[other].Contains(places[block]))
                    {
                        Try(block, places[other], other, places[block]);
                    }
                }
            }
        }

        best = score.Beats(best.Score) ? (places, score) : best;

        void Try(int block, int place, int other, int otherPlace)
        {
            var old = (places[block], places[other]);
            (places[block], places[other]) = (place, otherPlace);
            if (old.Item1 != place && model.ScoreOf(places) is var tried && tried.Beats(score))
            {
                score = tried;
            }
            else
            {
                (places[block], places[other]) = old;
            }
        }
    }

    private void Exhaust(int[] places, ReadOnlySpan<int> left)
    {
        cancellation.ThrowIfCancellationRequested();
        var bound = model.ScoreOf(places);
        if (bound.Excess > 0 || !bound.Beats(best.Score))
        {
            return;
        }

        if (left.IsEmpty)
        {
            best = ([.. places], bound);
            return;
        }

        foreach (int place in model.Choices[left[0]])
        {
            places[left[0]] = place;
            Exhaust(places, left[1..]);
        }

        places[left[0]] = MappingModel.Unplaced;
    }
}
