using Emu.Cluster.Jobs;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Google.Protobuf;

namespace Emu.Cluster.Tests.Jobs;

public sealed class LeaseTests
{
    [Fact]
    public async Task After_a_shutdown_no_write_is_begun()
    {
        using var store = new OneRecord();
        var lease = new Lease(new JobStore(store), 1, "lease", new CancellationToken(canceled: true));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => lease.WriteAsync(record => record.Summary.Cycles++));

        Assert.Equal(0, store.Writes);
    }

    /// <summary>A store of one job that has been placed. It answers at once.</summary>
    private sealed class OneRecord : IStore
    {
        private byte[]? record = new JobRecord { Summary = new JobSummary { Id = 1 }, Lease = "lease" }.ToByteArray();

        public int Writes { get; private set; }

        public Task<byte[]?> ReadAsync(Key key) => Task.FromResult(record);

        public Task<ImmutableArray<Entry>> ReadFolderAsync(string folder) => throw new NotSupportedException();

        public Task<bool> TryApplyAsync(Change change)
        {
            record = change.Written[0].Value;
            Writes++;
            return Task.FromResult(true);
        }

        public void Dispose()
        {
        }
    }
}
