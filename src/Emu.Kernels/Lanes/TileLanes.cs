using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Preparation;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Lanes;

/// <summary>How to compile a unit whose instances run side by side.</summary>
/// <param name="Design">The unit.</param>
/// <param name="ProfileOf">Gives the profile of that, or of its <see cref="LaneDesign.Settling"/>.</param>
internal sealed record LanePlan(LaneDesign Design, Func<LaneDesign, LaneProfile> ProfileOf);

/// <summary>Tries the equal instances of one run in lanes, from a moment of that run.</summary>
internal static class TileLanes
{
    /// <summary>Fewer lanes never make up for the branches that they lose.</summary>
    private const int LeastLanes = 8;

    /// <summary>A unit with less, such as a chain of registers, mostly moves data, and scalar code tests its reset only once.</summary>
    private const int LeastCellsPerRegister = 4;

    /// <summary>A race stays near its scene: a partition's inputs are frozen in it, so its instances may soon fall asleep.</summary>
    private const int StepsInRound = 128;

    private const int MostGap = 200;
    private const int GlimpsesPerStop = 4;

    /// <summary>The lanes that a unit's instances would fill, or null if it is not worth trying.</summary>
    public static int? LanesFor(PreparedDesign design, int unit)
    {
        int instances = design.Instances.Count(instance => instance.Unit == unit);
        int lanes = instances >= LaneForms.LanesHere ? LaneForms.LanesHere : LaneForms.LanesHere / 2;
        var netlist = design.Units[unit];
        bool suits = netlist.Cells.Length <= Race.MostCellsTried
            && netlist.Cells.Length >= LeastCellsPerRegister * netlist.Registers.Length
            && LaneDesign.Fits(netlist);
        return suits && instances >= lanes && lanes >= LeastLanes ? lanes : null;
    }

    /// <param name="design">The whole.</param>
    /// <param name="unit">One that <see cref="LanesFor"/> accepts.</param>
    /// <param name="scalar">The design without lanes, and its program.</param>
    /// <param name="scene">Where to begin the run that is profiled.</param>
    /// <param name="cache">Keeps the profile.</param>
    /// <param name="cancellation">Gives up.</param>
    public static LanePlan Plan(
        PreparedDesign design, int unit, (Kernel Kernel, KernelProgram Program) scalar, Scene scene, ContentCache cache, CancellationToken cancellation)
    {
        var inWords = new LaneDesign(design.Units[unit], LanesFor(design, unit)!.Value);
        return new LanePlan(inWords, part => LaneProfile.Of(part, Glimpses(), cache, cancellation));

        IEnumerable<Glimpse> Glimpses()
        {
            var family = design.Instances.Zip(scalar.Program.Seats).Where(pair => pair.First.Unit == unit).ToArray();
            var random = new Random(0);
            using var player = new Player(scene, scalar.Kernel);
            while (true)
            {
                player.Advance(random.Next(1, MostGap));
                var state = player.Engine.State;
                foreach (var (instance, seat) in random.GetItems(family, GlimpsesPerStop))
                {
                    var inputs = seat.Inputs.ToList();
                    yield return new Glimpse(
                        register => state.RegisterWord(instance.Registers[register]),
                        (memory, row) => state.RowWord(instance.Memories[memory], row),
                        input => state.Frame[inputs[input]]);
                }
            }
        }
    }

    public static bool IsFaster(Kernel inLanes, Kernel scalar, Scene scene)
    {
        using Player first = new(scene, inLanes), second = new(scene, scalar);
        return Race.IsWonInStep(() => first.Advance(StepsInRound), () => second.Advance(StepsInRound));
    }
}
