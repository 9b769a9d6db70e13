namespace Emu.Netlists;

/// <summary>A clock input of the design. It starts low and first rises at half its period.</summary>
internal sealed record Clock(string Name, long Period);

/// <summary>
/// How the netlist's steps relate to the design's clocks. A cycle is one period of the first clock.
/// It takes one step, unless other clocks have edges inside it.
/// </summary>
internal sealed record Timebase(ImmutableArray<Clock> Clocks, int StepsPerCycle)
{
    public static Timebase Plain { get; } = new([], 1);

    public static Timebase Read(BinaryReader reader)
    {
        var clocks = ImmutableArray.CreateBuilder<Clock>();
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            clocks.Add(new Clock(reader.ReadString(), reader.ReadInt64()));
        }

        return new Timebase(clocks.ToImmutable(), reader.ReadInt32());
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Clocks.Length);
        foreach (var clock in Clocks)
        {
            writer.Write(clock.Name);
            writer.Write(clock.Period);
        }

        writer.Write(StepsPerCycle);
    }
}
