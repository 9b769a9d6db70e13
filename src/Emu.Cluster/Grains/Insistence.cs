namespace Emu.Cluster.Grains;

/// <summary>
/// Orleans may drop a call or its answer when a connection between two live silos closes, and tells nobody. A call may also
/// rightly take hours. So it is made again and again, and the first answer counts.
/// </summary>
internal static class Insistence
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);

    /// <param name="call">It must bear being made twice.</param>
    /// <param name="pause">Before the first repeat. It doubles after each.</param>
    /// <param name="cancellation">Ends the repeats, but not the wait.</param>
    public static async Task<T> CallAsync<T>(Func<Task<T>> call, TimeSpan pause, CancellationToken cancellation)
    {
        List<Task<T>> calls = [];
        while (true)
        {
            calls.Add(call());
            var answered = Task.WhenAny(calls);
            await ((Task)answered.WaitAsync(pause, cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (answered.IsCompleted || cancellation.IsCancellationRequested)
            {
                return await await answered;
            }

            pause = pause < LongestPause ? 2 * pause : pause;
        }
    }
}
