namespace Emu.Netlists.Passes;

/// <summary>Runs work on a thread of its own, with a larger stack than the pool's. Only the pages touched cost memory.</summary>
internal static class LargeStack
{
    /// <summary>Rewriting sources and generating code recurse as deep as the design goes.</summary>
    private const int UsualBytes = 1 << 29;

    public static T Run<T>(Func<T> work) => Start(work).GetAwaiter().GetResult();

    /// <summary>The work cannot be interrupted, so a caller that stops waiting leaves it behind.</summary>
    public static Task<T> Start<T>(Func<T> work, int stackBytes = UsualBytes)
    {
        var task = new Task<T>(work);
        new Thread(task.RunSynchronously, stackBytes) { IsBackground = true, Name = "deep work" }.Start();
        return task;
    }
}
