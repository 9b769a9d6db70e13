using Emu.Kernels.Code;
using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Scheduling;

/// <summary>
/// Puts the items of a placed block in order, and writes their code. Registers are replaced in place, so their
/// readers go first where they can, and read a copy where they cannot.
/// </summary>
internal sealed class BlockCode
{
    private readonly Netlist netlist;
    private readonly IBlockInputs inputs;
    private readonly Placement placement;
    private readonly Dictionary<Item, int> positions = [];
    private readonly Dictionary<Item, List<Statement>> copiesBefore = [];

    private BlockCode(Netlist netlist, IBlockInputs inputs, Placement placement)
    {
        this.netlist = netlist;
        this.inputs = inputs;
        this.placement = placement;
    }

    /// <summary>The code for some goals, given the samples in which it would run.</summary>
    public static List<Statement> For(Netlist netlist, Profile profile, SampleSet when, IReadOnlyList<Goal> goals, IBlockInputs inputs, Frame frame)
    {
        var placement = new Placement(netlist, profile, when, goals, inputs, frame);
        var code = new BlockCode(netlist, inputs, placement);
        var writers = AllItems(placement.Root).OfType<Work>().Where(work => work.Replaces is not null).ToLookup(work => work.Replaces!.Value);
        foreach (var register in writers)
        {
            code.PreferReadersFirst(register);
        }

        code.Order(placement.Root);
        foreach (var register in writers)
        {
            code.CopyForLateReaders(register, frame);
        }

        return code.Write(placement.Root);
    }

    private static IEnumerable<Item> AllItems(Region root)
    {
        var pending = new Queue<Region>([root]);
        while (pending.TryDequeue(out var region))
        {
            foreach (var item in region.Items)
            {
                yield return item;
                if (item is Branch branch)
                {
                    pending.Enqueue(branch.Then);
                    pending.Enqueue(branch.Else);
                }
            }
        }
    }

    /// <summary>
    /// The items of one region that hold a reader and a writer.
    /// They are the same when only one of the two can run, or one does both.
    /// </summary>
    private IEnumerable<(Item Reader, Item Reading, Item Writing)> Meetings(IGrouping<NetId, Work> writers) =>
        from reader in placement.UsersOf(writers.Key).Distinct()
        from writer in writers
        let region = Region.Common(reader.Home, writer.Home)
        select (reader, reader.Within(region)!, writer.Within(region)!);

    private void PreferReadersFirst(IGrouping<NetId, Work> writers)
    {
        foreach (var (reading, writing) in Meetings(writers).Select(meeting => (meeting.Reading, meeting.Writing)).Distinct())
        {
            if (reading != writing && !reading.MayFollow([writing]))
            {
                writing.Follow(reading);
            }
        }
    }

    /// <summary>Depth first, so that a value is computed just before its first use.</summary>
    private void Order(Region region)
    {
        List<Item> unordered = [.. region.Items];
        region.Items.Clear();
        unordered.ForEach(Add);

        void Add(Item item)
        {
            if (!positions.TryAdd(item, -1))
            {
                return;
            }

            item.After.ForEach(Add);
            positions[item] = region.Items.Count;
            region.Items.Add(item);
            if (item is Branch branch)
            {
                Order(branch.Then);
                Order(branch.Else);
            }
        }
    }

    private void CopyForLateReaders(IGrouping<NetId, Work> writers, Frame frame)
    {
        var late = Meetings(writers).Where(meeting => positions[meeting.Reading] > positions[meeting.Writing]).ToList();
        if (late.Count == 0)
        {
            return;
        }

        // The copy must come before every write on its way, not only before those that a reader follows closely.
        var region = late.Select(meeting => meeting.Writing.Home).Aggregate(Region.Common);
        var first = late.Select(meeting => meeting.Writing.Within(region)!).MinBy(item => positions[item])!;
        var register = inputs.Given(writers.Key)!;
        var copy = frame.NewVariable(register.IsLong);
        copiesBefore.TryAdd(first, []);
        copiesBefore[first].Add(copy.Set(register));
        late.ForEach(meeting => meeting.Reader.Variables[writers.Key] = copy);
    }

    private List<Statement> Write(Region region)
    {
        var body = new List<Statement>();
        foreach (var item in region.Items)
        {
            body.AddRange(copiesBefore.GetValueOrDefault(item) ?? []);
            if (item is Branch branch)
            {
                double chance = placement.Choices.ChanceOf(branch.Select, region.When);
                body.Add(new If(Value(branch.Select, item), chance, Write(branch.Then), Write(branch.Else)));
            }
            else if (item is Work work)
            {
                body.AddRange(work.Code([.. work.Operands.Select(operand => Value(operand, item))]));
            }
        }

        return body;
    }

    private Expression Value(NetId net, Item reader)
    {
        if (net.Index < 0)
        {
            return Machine.Number(net == BranchChoice.True ? 1UL : 0);
        }

        if ((reader.Variables.GetValueOrDefault(net) ?? inputs.Given(net)) is Expression known)
        {
            return known;
        }

        var cell = netlist[net];
        Expression[] operands = [.. cell.Inputs.Select(input => Value(input, reader))];
        return cell.Kind == CellKind.MemoryRead ? inputs.ReadRow(cell, operands[0]) : CellCode.For(netlist, cell, operands);
    }
}
