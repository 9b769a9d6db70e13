using System.Numerics;
using Emu.Kernels.Code;
using Emu.Netlists;

namespace Emu.Kernels.Generation;

/// <summary>
/// The middle stages of a unit's <see cref="DelayLines"/>. Values stay where they are, and the stages move over them, so a step
/// costs the same however long a line is. One counter turns all the rings.
/// </summary>
internal sealed class Rings
{
    private readonly Frame frame;
    private readonly Location turns;
    private readonly List<(Location First, Location Second)> entries = [];
    private readonly List<Location> ends = [];

    /// <summary>At or below this, <see cref="Unrest"/> says that every ring holds one value throughout.</summary>
    private readonly ulong calm;

    /// <param name="netlist">The unit.</param>
    /// <param name="chains">The registers of each line.</param>
    /// <param name="frame">Gives the rings their memory.</param>
    /// <param name="places">By register. Those of the first stages are there, and those of the middle ones are filled in.</param>
    public Rings(Netlist netlist, ImmutableArray<ImmutableArray<int>> chains, Frame frame, Location?[] places)
    {
        this.frame = frame;
        turns = frame.Allocate(sizeof(uint));
        Unrest = frame.Allocate(sizeof(uint));
        calm = uint.MaxValue - (ulong)chains.Max(chain => chain.Length);
        foreach (var chain in chains)
        {
            int bytes = Location.BytesFor(netlist.Registers[chain[0]].Width);
            int slots = (int)BitOperations.RoundUpToPowerOf2((uint)chain.Length - 1);
            var ring = new Location(Space.Frame, frame.AllocateBelow((long)slots * bytes), bytes);
            for (int stage = 1; stage < chain.Length - 1; stage++)
            {
                places[chain[stage]] = PlaceOf(stage);
            }

            entries.Add((places[chain[0]]!, PlaceOf(1)));
            ends.Add(PlaceOf(chain.Length - 1));

            Location PlaceOf(int stage) => ring with { Slot = new RingSlot(slots, slots - stage, turns.Offset - ring.Offset) };
        }
    }

    /// <summary>After a turn, the value that each line's last stage is to take.</summary>
    public IReadOnlyList<Location> Ends => ends;

    /// <summary>
    /// In a shared unit, a flag word: all ones when a new value enters a ring or anything else writes one, and one less after each
    /// turn since. It takes the place of comparing every stage across a step. A reset counts as a write, so a unit in reset stays awake.
    /// </summary>
    public Location Unrest { get; }

    private Expression IsRestless => Machine.Number(calm).Apply(Operator.Less, Unrest);

    /// <summary>What must come before the code of <see cref="DelayLines.Rest"/>.</summary>
    /// <param name="isShared">Whether the unit sleeps as a whole, and so has to keep <see cref="Unrest"/>.</param>
    public List<Statement> Turn(bool isShared) =>
    [
        .. isShared ? WatchEntries() : [],
        turns.Set(turns.Apply(Operator.Add, 1)),
        .. entries.Select(entry => entry.Second.Present().Set(entry.First)),
    ];

    /// <summary>What must end the step of a shared unit, after its resets.</summary>
    public Statement Stir(Location stirred) => stirred.Set(stirred.Apply(Operator.Or, IsRestless));

    private List<Statement> WatchEntries()
    {
        var change = frame.NewVariable(isLong: true);
        var differences = entries.Select(entry => entry.First.Apply(Operator.Xor, entry.Second.Present()).As(isLong: true));
        return
        [
            change.Set(0),
            .. differences.Select(difference => change.Set(change.Apply(Operator.Or, difference))),
            Unrest.Set(Unrest.Apply(Operator.Subtract, IsRestless).Apply(Operator.Or, change.Apply(Operator.NotEqual, 0).Negated())),
        ];
    }
}
