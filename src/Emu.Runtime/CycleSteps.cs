using Emu.Netlists;

namespace Emu.Runtime;

internal static class CycleSteps
{
    /// <summary>The steps that some cycles take, or <see cref="long.MaxValue"/> if no run gets so far.</summary>
    public static long StepsIn(this Timebase timebase, long cycles) => long.CreateSaturating((Int128)cycles * timebase.StepsPerCycle);
}
