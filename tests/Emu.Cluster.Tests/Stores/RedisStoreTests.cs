using Emu.Cluster.Stores;
using Emu.Cluster.V1;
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

    [Theory]
    [InlineData("OOM command not allowed when used memory > 'maxmemory'. script: 1f, on @user_script:5.")]
    [InlineData("ERR Error running script (call to f_1f): @user_script:5: @user_script: 5: -OOM command not allowed when used memory")]
    public void A_full_server_is_known_by_the_words_of_Redis_7_and_of_Redis_6(string error) => Assert.True(RedisStore.Says(error, "OOM"));

    [Fact]
    public async Task A_record_never_claims_files_that_the_server_refused()
    {
        var jobs = new JobStore(store);
        await jobs.AddAsync(new JobRecord { Summary = new JobSummary(), Token = "token" }, new Submission());
        server.Command("set", "emu:{test}:job:1", "text");

        await Assert.ThrowsAsync<StoreException>(() => jobs.UpdateAsync(1, Lengthen, [new JobFile(JobFile.Page(Log.Text, 0), [1])]));

        Assert.Equal(0, (await jobs.FindAsync(1))!.Summary.OutputBytes);

        static bool Lengthen(JobRecord record)
        {
            record.Summary.OutputBytes = 1;
            return true;
        }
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
