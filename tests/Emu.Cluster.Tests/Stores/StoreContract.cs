using Emu.Cluster.Jobs;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Tests.Stores;

/// <summary>What every store must do, by itself and under a <see cref="JobStore"/>.</summary>
public abstract class StoreContract
{
    private static readonly Key A = new("folder", "a");
    private static readonly Key B = new("folder", "b");

    private protected abstract IStore Store { get; }

    private JobStore Jobs => new(Store);

    [Fact]
    public async Task A_change_happens_whole_or_not_at_all()
    {
        Assert.True(await Store.TryApplyAsync(new Change { Expected = [new(A, null)], Written = [new(A, [0, 255]), new(B, [])] }));

        Assert.False(await Store.TryApplyAsync(new Change { Expected = [new(A, null)], Written = [new(B, [2])] }));
        Assert.False(await Store.TryApplyAsync(new Change { Expected = [new(B, []), new(A, [0])], DroppedFolders = ["folder"] }));
        Assert.False(await Store.TryApplyAsync(new Change { Expected = [new(new Key("other", "a"), [])], Written = [new(A, null)] }));
        Assert.Equal([0, 255], await Store.ReadAsync(A));
        Assert.Empty((await Store.ReadAsync(B))!);

        Assert.True(await Store.TryApplyAsync(new Change { Expected = [new(A, [0, 255])], Written = [new(A, null)] }));
        Assert.Equal([B], (await Store.ReadFolderAsync("folder")).Select(entry => entry.Key));
    }

    [Fact]
    public async Task What_was_stored_is_there_after_a_restart()
    {
        await Store.TryApplyAsync(new Change { Written = [new(A, [7])] });

        Restart();

        Assert.Equal([7], await Store.ReadAsync(A));
    }

    [Fact]
    public async Task Jobs_that_come_together_get_numbers_of_their_own_and_one_that_comes_twice_gets_one()
    {
        var added = await Task.WhenAll(Enumerable.Range(0, 20).Select(index => Task.Run(() => AddAsync($"token{index / 2}"))));

        Assert.Equal(Enumerable.Range(1, 10), (await Jobs.ListLiveAsync()).Select(job => (int)job.Id));
        Assert.All(added.Chunk(2), twins => Assert.Equal(twins[0].Id, twins[1].Id));
    }

    [Fact]
    public async Task No_update_is_lost_among_many()
    {
        var job = await AddAsync("token");

        await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => Task.Run(() => Jobs.UpdateAsync(job.Id, record => ++record.Summary.Cycles > 0))));

        Assert.Equal(20, (await Jobs.FindAsync(job.Id))!.Summary.Cycles);
    }

    [Fact]
    public async Task A_writer_that_is_overtaken_between_its_check_and_its_write_writes_nothing()
    {
        var job = await AddAsync("token");
        await Jobs.UpdateAsync(job.Id, record => record.Place("stale", []));

        var written = await Task.Run(() => Jobs.UpdateAsync(job.Id, IsMineUntilEvicted, [JobFile.Of(JobFile.Checkpoint, new StoredCheckpoint())]));

        Assert.Null(written);
        Assert.Null(await Jobs.ReadAsync<StoredCheckpoint>(job.Id, JobFile.Checkpoint));
        Assert.Equal(JobState.Recovering, (await Jobs.FindAsync(job.Id))!.Summary.State);

        bool IsMineUntilEvicted(JobRecord mine)
        {
            Jobs.UpdateAsync(job.Id, record => record.Evict("stale", "lost")).Wait();
            return mine.Lease == "stale";
        }
    }

    [Fact]
    public async Task An_update_whose_condition_fails_writes_nothing()
    {
        var job = await AddAsync("token");

        Assert.Null(await Jobs.UpdateAsync(job.Id, record => record.Cancel(), condition: new Entry(A, [1])));
        Assert.Single(await Jobs.ListLiveAsync());
    }

    [Fact]
    public async Task A_removed_job_leaves_nothing_but_its_number()
    {
        var job = await AddAsync("token");
        var ended = await Jobs.UpdateAsync(job.Id, record => record.Cancel(), [JobFile.Of(JobFile.Result, new JobResult())]);
        Assert.Null(await Jobs.ReadAsync<Submission>(job.Id, JobFile.Submission));

        await Jobs.RemoveAsync(ended!);

        foreach (string folder in new[] { "jobs", "live", "tokens", "job:1" })
        {
            Assert.Empty(await Store.ReadFolderAsync(folder));
        }

        Assert.Equal(2, (await AddAsync("token")).Id);
    }

    [Fact]
    public async Task A_job_whose_end_was_never_stored_is_no_longer_listed_once_it_is_removed()
    {
        var job = await AddAsync("token");
        job.Fail(new Report());

        await Jobs.RemoveAsync(job);

        Assert.Empty(await Store.ReadFolderAsync("live"));
    }

    [Fact]
    public async Task A_damaged_file_is_noticed()
    {
        var job = await AddAsync("token");
        var file = JobFile.Of(JobFile.Result, new JobResult { StateHash = "0123456789abcdef" });
        file.Bytes![^8] ^= 1;
        await Jobs.UpdateAsync(job.Id, _ => true, [file]);

        await Assert.ThrowsAsync<InvalidDataException>(() => Jobs.ReadAsync<JobResult>(job.Id, JobFile.Result));
    }

    [Fact]
    public async Task A_damaged_record_ends_its_own_job_alone()
    {
        var (damaged, sound) = (await AddAsync("one"), await AddAsync("two"));
        await Store.TryApplyAsync(new Change { Written = [new(new Key("jobs", $"{damaged.Id}"), [0xff])] });

        Assert.Equal(sound, Assert.Single(await Jobs.ListLiveAsync()));
        var found = (await Jobs.ListAsync())[0];
        Assert.Equal((damaged.Id, JobState.Error), (found.Id, found.Summary.State));
        Assert.Contains("is damaged", found.Error.Message);

        await Jobs.RemoveAsync(found);

        Assert.Equal(sound, Assert.Single(await Jobs.ListAsync()));
    }

    [Fact]
    public async Task A_wipe_shows_even_after_another_node_has_opened_the_store_again()
    {
        var first = await Jobs.OpenAsync();
        Assert.Equal(first, await Jobs.OpenAsync());
        Assert.False(await Jobs.IsWipedAsync(first));

        await Store.TryApplyAsync(new Change { DroppedFolders = ["cluster"] });
        Assert.True(await Jobs.IsWipedAsync(first));

        var second = await Jobs.OpenAsync();
        Assert.True(await Jobs.IsWipedAsync(first));
        Assert.False(await Jobs.IsWipedAsync(second));
    }

    [Fact]
    public async Task State_of_another_version_is_refused()
    {
        await Jobs.OpenAsync();

        await Store.TryApplyAsync(new Change { Written = [new(new Key("cluster", "version"), "99"u8.ToArray())] });

        Assert.Contains("EMU0913", (await Assert.ThrowsAsync<RefusalException>(Jobs.OpenAsync)).Message);
    }

    private protected abstract void Restart();

    private Task<JobRecord> AddAsync(string token) => Jobs.AddAsync(new JobRecord { Summary = new JobSummary(), Token = token }, new Submission());
}
