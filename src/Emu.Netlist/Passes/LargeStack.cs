using System.Runtime.ExceptionServices;

namespace Emu.Netlists.Passes;

internal static class LargeStack
{
    /// <summary>Rewriting sources and generating code recurse as deep as the design goes. Only the pages touched cost memory.</summary>
    private const int StackBytes = 1 << 29;

    public static T Run<T>(Func<T> work)
    {
        T? result = default;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(Work, StackBytes) { IsBackground = true, Name = "deep work" };
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result!;

        void Work()
        {
            try
            {
                result = work();
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }
        }
    }
}
