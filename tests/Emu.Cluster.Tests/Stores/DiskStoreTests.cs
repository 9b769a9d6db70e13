using Emu.Cluster.Stores;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.Cluster.Tests.Stores;

public sealed class DiskStoreTests : StoreContract, IDisposable
{
    private readonly ScratchFolder folder = new();
    private DiskStore store;

    public DiskStoreTests() => store = new DiskStore(folder.Path);

    private protected override IStore Store => store;

    public void Dispose()
    {
        store.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void A_file_that_is_no_database_is_refused_and_left_alone()
    {
        string file = folder.Write("other/cluster.db", new string('x', 4096));

        Assert.Contains("EMU0912", Assert.Throws<InfrastructureException>(() => new DiskStore(folder["other"])).Message);
        Assert.Equal(new string('x', 4096), File.ReadAllText(file));
    }

    [Fact]
    public async Task A_damaged_file_is_not_taken_for_a_full_disk()
    {
        var key = new Key("job", "page");
        await store.TryApplyAsync(new Change { Written = [new(key, [1])] });
        store.Dispose();

        // The first two pages hold the schema and the map of the others.
        byte[] bytes = File.ReadAllBytes(folder["cluster.db"]);
        bytes.AsSpan(2 * 4096).Fill(0xff);
        File.WriteAllBytes(folder["cluster.db"], bytes);
        store = new DiskStore(folder.Path);

        Assert.Contains("EMU0912", (await Assert.ThrowsAsync<StoreException>(() => store.ReadAsync(key))).Message);
    }

    private protected override void Restart()
    {
        store.Dispose();
        store = new DiskStore(folder.Path);
    }
}
