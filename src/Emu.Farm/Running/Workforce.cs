using System.Runtime.ExceptionServices;

namespace Emu.Farm.Running;

/// <summary>Runs the same work on several threads. The first failure cancels the others, and is thrown once all have ended.</summary>
internal static class Workforce
{
    /// <summary>Generated code may have large frames.</summary>
    private const int StackBytes = 16 << 20;

    public static void Run(int count, Action work, CancellationTokenSource stopping)
    {
        ExceptionDispatchInfo? first = null;
        var threads = Enumerable.Range(0, count)
            .Select(_ => new Thread(Guarded, StackBytes) { Name = "Emu tests", IsBackground = true }).ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        first?.Throw();

        void Guarded()
        {
            try
            {
                work();
            }
            catch (Exception cause)
            {
                Interlocked.CompareExchange(ref first, ExceptionDispatchInfo.Capture(cause), null);
                stopping.Cancel();
            }
        }
    }

    public static void ForEach<T>(IReadOnlyList<T> items, int most, Action<T> work, CancellationTokenSource stopping)
    {
        int taken = 0;
        Run(Math.Min(most, items.Count), TakeTurns, stopping);

        void TakeTurns()
        {
            while (Interlocked.Increment(ref taken) is var count && count <= items.Count)
            {
                stopping.Token.ThrowIfCancellationRequested();
                work(items[count - 1]);
            }
        }
    }
}
