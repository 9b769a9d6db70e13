using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;
using Emu.Planning.Lookahead;

namespace Emu.Planning.Cutting;

/// <summary>
/// Makes the netlist of one partition. Its cells, state and effects keep their order and their origins, and its own
/// logic is not simplified, so that instances that were identical still are, and can share code.
/// </summary>
internal sealed class PartitionBuilder
{
    private readonly Netlist design;
    private readonly Ownership ownership;
    private readonly int partition;
    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly Dictionary<int, int> registerNumbers;
    private readonly Dictionary<int, int> memoryNumbers;
    private readonly Dictionary<NetId, NetId> copies = [];

    /// <summary>The registers of shared machines that it reads and another partition owns.</summary>
    private readonly List<int> replicas = [];

    private PartitionBuilder(Netlist design, Ownership ownership, int partition)
    {
        this.design = design;
        this.ownership = ownership;
        this.partition = partition;
        builder = NetlistBuilder.Like(design);
        logic = builder.Logic;
        registerNumbers = ownership.Registers[partition].Index().ToDictionary(owned => owned.Item, owned => owned.Index);
        memoryNumbers = ownership.Memories[partition].Index().ToDictionary(owned => owned.Item, owned => owned.Index);
    }

    public static Partition Build(string name, int partition, Netlist design, Ownership ownership, ImmutableArray<Channel> channels)
    {
        var parts = new PartitionBuilder(design, ownership, partition);
        parts.Receive(channels.Index().Where(channel => channel.Item.Destination == partition));
        parts.CopyCells();
        parts.Send(channels.Index().Where(channel => channel.Item.Source == partition));
        return new Partition(name, Pruning.UnusedCells(parts.WithStateAndEffects()), [.. ownership.Effects[partition]])
        {
            Registers = [.. ownership.Registers[partition]],
            Writes = [.. ownership.Writes[partition]],
        };
    }

    /// <summary>Rebuilds the nets of other partitions from tokens. The bits that were not sent are never read, and are zero.</summary>
    private void Receive(IEnumerable<(int Number, Channel Channel)> incoming)
    {
        var received = new List<(BitRange Range, NetId Bits)>();
        foreach (var (number, channel) in incoming)
        {
            var token = builder.AddInput($"channel{number}", channel.Width);
            int position = 0;
            foreach (var piece in channel.Pieces)
            {
                received.Add((piece, logic.Slice(token, position, piece.Width)));
                position += piece.Width;
            }
        }

        foreach (var pieces in received.GroupBy(piece => piece.Range.Net))
        {
            var parts = new List<NetId>();
            int end = 0;
            foreach (var (range, bits) in pieces)
            {
                if (range.Offset > end)
                {
                    parts.Add(logic.Zero(range.Offset - end));
                }

                parts.Add(bits);
                end = range.End;
            }

            copies[pieces.Key] = logic.Resize(logic.Concat([.. parts]), design[pieces.Key].Width);
        }
    }

    private void CopyCells()
    {
        foreach (var net in NetsToCopy())
        {
            var cell = design[net];
            logic.Origin = cell.Origin;
            copies[net] = cell.Kind switch
            {
                CellKind.Constant => logic.Constant(cell.Width, cell.Value),
                _ when cell.IsWiring => logic.Copy(cell, InputsOf(cell)),

                // A top input, or a net that only passes by in wiring.
                _ when cell.Kind == CellKind.Input || !IsComputedHere(net) => logic.Zero(cell.Width),
                CellKind.Register => logic.Verbatim(cell.Kind, cell.Width, [], registerNumbers[cell.Index]),
                CellKind.MemoryRead => logic.Verbatim(cell.Kind, cell.Width, InputsOf(cell), memoryNumbers[cell.Index]),
                _ => logic.Verbatim(cell.Kind, cell.Width, InputsOf(cell)),
            };
        }

        NetId[] InputsOf(Cell cell) => [.. cell.Inputs.Select(input => copies[input])];
    }

    /// <summary>Its own cells and all that they read, up to the nets of other partitions, in the design's order.</summary>
    private IEnumerable<NetId> NetsToCopy()
    {
        var found = new HashSet<NetId>();
        var pending = new Stack<NetId>(ownership.Cells[partition].Select(index => new NetId(index)).Concat(ownership.RootsOf(design, partition)));
        while (pending.TryPop(out var net))
        {
            if (!copies.ContainsKey(net) && found.Add(net) && (design[net].IsWiring || IsComputedHere(net)))
            {
                if (design[net] is { Kind: CellKind.Register, Index: var register } && registerNumbers.TryAdd(register, registerNumbers.Count))
                {
                    replicas.Add(register);
                    pending.Push(design.Registers[register].Next);
                }

                foreach (var input in design[net].Inputs)
                {
                    pending.Push(input);
                }
            }
        }

        return found.OrderBy(net => net.Index);
    }

    private bool IsComputedHere(NetId net) => ownership.OwnerOf(net) == partition || ownership.IsShared(net);

    private void Send(IEnumerable<(int Number, Channel Channel)> outgoing)
    {
        logic.Origin = default;
        foreach (var (number, channel) in outgoing)
        {
            builder.AddOutput($"channel{number}", logic.Concat([.. channel.Pieces.Select(piece => logic.Slice(copies[piece.Net], piece.Offset, piece.Width))]));
        }
    }

    private Netlist WithStateAndEffects()
    {
        var ports = builder.Build();
        var owned = ports with
        {
            Outputs = [],
            Registers =
            [
                .. ownership.Registers[partition].Select(register => design.Registers[register]),
                .. replicas.Select(register => design.Registers[register] with { Name = HelperRegisters.NameFor(registerNumbers[register]), Origin = default }),
            ],
            Memories = [.. ownership.Memories[partition].Select(memory => design.Memories[memory])],
            Writes = [.. ownership.Writes[partition].Select(write => design.Writes[write] with { Memory = memoryNumbers[design.Writes[write].Memory] })],
            Effects = [.. ownership.Effects[partition].Select(effect => design.Effects[effect])],
        };
        return Rewriting.WithCells(owned, ports.Cells, net => copies[net]) with { Outputs = ports.Outputs };
    }
}
