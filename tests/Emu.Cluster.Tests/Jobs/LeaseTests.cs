using Emu.Cluster.Jobs;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;

namespace Emu.Cluster.Tests.Jobs;

public sealed class LeaseTests
{
    [Fact]
    public async Task After_a_shutdown_no_write_is_begun()
    {
        using var store = new OneRecord();
        var lease = new Lease(new JobStore(store), 1, "lease", _ => { }, new CancellationToken(canceled: true));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => lease.WriteAsync(record => record.Summary.Cycles++));

        Assert.Equal(0, store.Writes);
    }

    [Fact]
    public async Task A_wait_for_the_store_is_told_once()
    {
        using var store = new OneRecord { LostAnswers = 2 };
        List<string> reasons = [];

        await new Lease(new JobStore(store), 1, "lease", reasons.Add, CancellationToken.None).WriteAsync(_ => { });

        Assert.Equal(3, store.Writes);
        Assert.Equal(["cannot use the store: it is silent"], reasons);
    }

    [Fact]
    public async Task Only_the_first_attempt_begins_though_its_answer_is_lost()
    {
        using var store = new OneRecord { LostAnswers = 1 };

        await NewLease().BeginAsync();

        await Assert.ThrowsAsync<InfrastructureException>(NewLease().BeginAsync);

        Lease NewLease() => new(new JobStore(store), 1, "lease", _ => { }, CancellationToken.None);
    }

    [Fact]
    public async Task A_checkpoint_that_is_always_too_slow_for_a_store_that_answers_is_given_up()
    {
        using var store = new OneRecord { LostAnswers = 10, TimesOut = true };
        var lease = new Lease(new JobStore(store), 1, "lease", _ => { }, CancellationToken.None);

        var slow = await Assert.ThrowsAsync<InfrastructureException>(
            () => lease.WriteAsync(_ => { }, JobFile.Of(JobFile.Checkpoint, new StoredCheckpoint())));

        Assert.Contains("EMU0917", slow.Message);
    }

    [Fact]
    public async Task A_small_write_outlasts_any_number_of_timeouts()
    {
        using var store = new OneRecord { LostAnswers = 5, TimesOut = true };

        await new Lease(new JobStore(store), 1, "lease", _ => { }, CancellationToken.None).WriteAsync(_ => { });

        Assert.Equal(6, store.Writes);
    }

    [Fact]
    public async Task A_store_that_hangs_is_waited_for()
    {
        using var store = new OneRecord { LostReads = 5, TimesOut = true };

        await new Lease(new JobStore(store), 1, "lease", _ => { }, CancellationToken.None).WriteAsync(_ => { });

        Assert.Equal(1, store.Writes);
    }

    /// <summary>A store of one job that has been placed. It answers at once.</summary>
    private sealed class OneRecord : IStore
    {
        private byte[]? record = new JobRecord { Summary = new JobSummary { Id = 1 }, Lease = "lease" }.ToByteArray();

        /// <summary>So many of the first writes happen, and yet fail.</summary>
        public int LostAnswers { get; init; }

        public int LostReads { get; set; }

        public bool TimesOut { get; init; }

        public int Writes { get; private set; }

        public Task<byte[]?> ReadAsync(Key key) => LostReads-- > 0 ? throw Silence() : Task.FromResult(record);

        public Task<ImmutableArray<Entry>> ReadFolderAsync(string folder) => throw new NotSupportedException();

        public Task<bool> TryApplyAsync(Change change)
        {
            record = change.Written.Single(entry => entry.Key.Folder == "jobs").Value;
            return ++Writes > LostAnswers ? Task.FromResult(true) : throw Silence();
        }

        public void Dispose()
        {
        }

        private StoreException Silence() =>
            new(StandingDiagnostics.StoreOutOfReach("the store", "it is silent"), isPassing: true) { IsTimeout = TimesOut };
    }
}
