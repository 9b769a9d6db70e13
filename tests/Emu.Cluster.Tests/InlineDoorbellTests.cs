using Emu.Cluster.Links;

namespace Emu.Cluster.Tests;

public sealed class InlineDoorbellTests
{
    private readonly InlineDoorbell bell = new();

    [Fact]
    public async Task Rings_before_a_wait_count_as_one()
    {
        bell.Ring();
        bell.Ring();

        Assert.True(bell.WaitAsync().AsTask().IsCompletedSuccessfully);
        var second = bell.WaitAsync().AsTask();
        Assert.False(second.IsCompleted);
        bell.Ring();
        await second;
    }

    [Fact]
    public async Task The_waiter_goes_on_in_the_thread_that_rings()
    {
        var resumedOn = ThreadAfterWaitAsync();
        var ringer = new Thread(bell.Ring);
        ringer.Start();

        Assert.Same(ringer, await resumedOn);
    }

    /// <summary>Each thread rings again only when its last ring was answered, so one that is lost stops it for good.</summary>
    [Fact]
    public async Task No_ring_is_lost_when_threads_race()
    {
        const int Rounds = 20_000;
        int[] asked = new int[3];
        int[] answered = new int[3];
        var waiter = Task.Run(async () =>
        {
            while (answered.Any(count => count < Rounds))
            {
                await bell.WaitAsync();
                for (int thread = 0; thread < asked.Length; thread++)
                {
                    Volatile.Write(ref answered[thread], Volatile.Read(ref asked[thread]));
                }
            }
        });

        await Task.WhenAll(asked.Select((_, thread) => Task.Factory.StartNew(() => Ask(thread), TaskCreationOptions.LongRunning)));
        await waiter;

        void Ask(int thread)
        {
            for (int round = 1; round <= Rounds; round++)
            {
                Volatile.Write(ref asked[thread], round);
                bell.Ring();
                Assert.True(SpinWait.SpinUntil(() => Volatile.Read(ref answered[thread]) == round, TimeSpan.FromMinutes(1)), "A ring was lost.");
            }
        }
    }

    private async Task<Thread> ThreadAfterWaitAsync()
    {
        await bell.WaitAsync();
        return Thread.CurrentThread;
    }
}
