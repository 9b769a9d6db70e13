namespace Emu.Netlists.Engines;

internal static class EngineRuns
{
    /// <summary>Takes steps and drops their events, for a trial that nobody sees. Returns false once the design has stopped.</summary>
    public static bool AdvanceUnseen(this IEngine engine, EventLayout layout, long steps)
    {
        for (; steps > 0; engine.ClearEvents())
        {
            steps -= engine.Advance(steps);
            if (layout.HasStop(engine.Events))
            {
                return false;
            }
        }

        return true;
    }
}
