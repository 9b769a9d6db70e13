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

    /// <summary>A store of one job that has been placed. It answers at once.</summary>
    private sealed class OneRecord : IStore
    {
        private byte[]? record = new JobRecord { Summary = new JobSummary { Id = 1 }, Lease = "lease" }.ToByteArray();

        /// <summary>So many of the first writes happen, and yet fail.</summary>
        public int LostAnswers { get; init; }

        public int Writes { get; private set; }

        public Task<byte[]?> ReadAsync(Key key) => Task.FromResult(record);

        public Task<ImmutableArray<Entry>> ReadFolderAsync(string folder) => throw new NotSupportedException();

        public Task<bool> TryApplyAsync(Change change)
        {
            record = change.Written[0].Value;
            return ++Writes > LostAnswers
                ? Task.FromResult(true)
                : throw new StoreException(StandingDiagnostics.StoreOutOfReach("the store", "it is silent"), isPassing: true);
        }

        public void Dispose()
        {
        }
    }
}
