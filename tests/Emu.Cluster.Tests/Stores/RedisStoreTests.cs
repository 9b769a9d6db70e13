using Emu.Cluster.Stores;
using Emu.Testing;
using StackExchange.Redis;

namespace Emu.Cluster.Tests.Stores;

public sealed class RedisStoreTests : StoreContract, IDisposable
{
    private static readonly Key Kept = new("job", "checkpoint");

    private readonly RedisServer server = new();
    private RedisStore store;

    public RedisStoreTests() => store = Connect("test");

    private protected override IStore Store => store;

    public void Dispose()
    {
        store.Dispose();
        server.Dispose();
    }

    [Fact]
    public async Task Clusters_on_one_server_see_nothing_of_each_other()
    {
        using var other = Connect("other");

        await store.TryApplyAsync(new Change { Written = [new(Kept, [1])] });

        Assert.Null(await other.ReadAsync(Kept));
    }

    [Fact]
    public async Task A_full_server_refuses_a_change_whole_and_still_lets_room_be_made()
    {
        await store.TryApplyAsync(new Change { Written = [new(Kept, [1])] });
        server.Command("config", "set", "maxmemory", "1");

        var change = new Change { Written = [new(Kept, null), new(new Key("job", "page"), [2])] };
        var full = await Assert.ThrowsAsync<StoreException>(() => store.TryApplyAsync(change));

        Assert.False(full.IsPassing);
        Assert.Contains("EMU0910", full.Message);
        Assert.Equal([1], await store.ReadAsync(Kept));
        Assert.True(await store.TryApplyAsync(new Change { DroppedFolders = ["job"] }));
    }

    [Fact]
    public async Task A_server_that_is_down_is_only_out_of_reach()
    {
        server.Kill();

        var away = await Assert.ThrowsAsync<StoreException>(() => store.ReadAsync(Kept));

        Assert.True(away.IsPassing);
        Assert.Contains("EMU0911", away.Message);
    }

    [Theory]
    [InlineData("WRONGTYPE", "set", "emu:{test}:job", "text")]
    [InlineData("NOPERM", "acl", "setuser", "default", "resetkeys")]
    public async Task An_error_that_no_wait_mends_is_not_a_passing_one(string error, params string[] command)
    {
        server.Command(command);

        var refused = await Assert.ThrowsAsync<StoreException>(() => store.TryApplyAsync(new Change { Written = [new(Kept, [1])] }));

        Assert.False(refused.IsPassing);
        Assert.Contains(error, refused.Message);
    }

    private protected override void Restart()
    {
        store.Dispose();
        server.Kill();
        server.Start();
        store = Connect("test");
    }

    private RedisStore Connect(string cluster) => new(ConnectionMultiplexer.Connect(RedisStore.Tune(ConfigurationOptions.Parse(server.Address))), cluster);
}
