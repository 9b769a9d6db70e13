using System.Globalization;
using System.Text;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Stores;

/// <summary>Names one life of a store's contents. A store that has lost everything gets another when it is next opened.</summary>
internal sealed record StoreEpoch(Guid Id)
{
    public string Name => Id.ToString("N");
}

/// <summary>
/// The jobs in a store. Each has a small record and a folder of <see cref="JobFile"/>s. Files are only ever written together
/// with the record, and the record only if nobody has changed it since it was read. That one rule is the cluster's fence.
/// </summary>
internal sealed class JobStore(IStore store)
{
    /// <summary>Of all that is in protos/emu/v1/store.proto, and of the keys here.</summary>
    public const string Version = "1";

    private const string Records = "jobs";

    /// <summary>Lists the jobs that have not ended, so that the scheduler need not read the others.</summary>
    private const string Live = "live";
    private const string Tokens = "tokens";

    private static readonly Key VersionKey = new("cluster", "version");
    private static readonly Key EpochKey = new("cluster", "epoch");
    private static readonly Key LastJobKey = new("cluster", "last-job");

    /// <summary>Marks an empty store with the version and an epoch.</summary>
    /// <exception cref="RefusalException">It has another version.</exception>
    public async Task<StoreEpoch> OpenAsync()
    {
        if (Encoding.UTF8.GetString(await ReadOrSetAsync(VersionKey, Bytes(Version))) is not Version and var other)
        {
            throw new RefusalException(StandingDiagnostics.OtherStoreVersion(other, Version));
        }

        return new StoreEpoch(new Guid(await ReadOrSetAsync(EpochKey, Guid.NewGuid().ToByteArray())));
    }

    /// <summary>
    /// Whether the store has lost everything since it was opened, as Redis does when it restarts with no persistence.
    /// Another node may have opened it again by now.
    /// </summary>
    public async Task<bool> IsWipedAsync(StoreEpoch opened) => await store.ReadAsync(EpochKey) is not { } epoch || new Guid(epoch) != opened.Id;

    /// <summary>Numbers and stores a new job. If one with its token is there already, returns that.</summary>
    public async Task<JobRecord> AddAsync(JobRecord record, Submission submission)
    {
        var token = new Key(Tokens, record.Token);
        var file = JobFile.Of(JobFile.Submission, submission);
        while (true)
        {
            byte[]? known = await store.ReadAsync(token);
            if (known is not null && await FindAsync(Number(known)) is { } twin)
            {
                return twin;
            }

            byte[]? last = await store.ReadAsync(LastJobKey);
            record.Summary.Id = last is null ? 1 : Number(last) + 1;
            byte[] id = Bytes(NameOf(record.Id));
            var change = new Change
            {
                Expected = [new(LastJobKey, last), new(token, known)],
                Written = [new(LastJobKey, id), new(token, id), .. EntriesOf(record, [file])],
            };
            if (await store.TryApplyAsync(change))
            {
                return record;
            }
        }
    }

    public async Task<JobRecord?> FindAsync(long job) =>
        await store.ReadAsync(KeyOf(job)) is { } bytes ? Parse(KeyOf(job), bytes) : null;

    /// <summary>The oldest first.</summary>
    public async Task<ImmutableArray<JobRecord>> ListAsync() =>
        [.. (await store.ReadFolderAsync(Records)).Select(entry => Parse(entry.Key, entry.Value!)).OrderBy(record => record.Id)];

    /// <summary>The oldest first.</summary>
    public async Task<ImmutableArray<JobRecord>> ListLiveAsync()
    {
        var records = await Task.WhenAll((await store.ReadFolderAsync(Live)).Select(entry => FindAsync(Number(entry.Value!))));
        return [.. records.OfType<JobRecord>().Where(record => !record.HasEnded).OrderBy(record => record.Id)];
    }

    /// <summary>Edits a job's record and writes files with it. Returns the new record, or null if nothing was written.</summary>
    /// <param name="job">Its number.</param>
    /// <param name="edit">Changes the latest record, or declines with false. It is called again if somebody else was faster.</param>
    /// <param name="files">To write or delete.</param>
    /// <param name="condition">What else the store must hold.</param>
    public async Task<JobRecord?> UpdateAsync(
        long job, Func<JobRecord, bool> edit, IReadOnlyList<JobFile>? files = null, Entry? condition = null)
    {
        ImmutableArray<Entry> conditions = condition is { } entry ? [entry] : [];
        while (await store.ReadAsync(KeyOf(job)) is { } before)
        {
            var record = Parse(KeyOf(job), before);
            if (!edit(record))
            {
                break;
            }

            var change = new Change { Expected = [new(KeyOf(job), before), .. conditions], Written = EntriesOf(record, files ?? []) };
            if (await store.TryApplyAsync(change))
            {
                return record;
            }

            if (!await store.TryApplyAsync(new Change { Expected = conditions }))
            {
                break;
            }
        }

        return null;
    }

    public async Task<T?> ReadAsync<T>(long job, string file)
        where T : class, IMessage<T>, new() =>
            await store.ReadAsync(new Key(FolderOf(job), file)) is { } bytes ? JobFile.Unpack<T>(bytes) : null;

    /// <summary>Only for a job that has ended, though a store that was full may still list it as live.</summary>
    public Task RemoveAsync(JobRecord record) => store.TryApplyAsync(new Change
    {
        Written = [new(KeyOf(record.Id), null), new(LiveKeyOf(record.Id), null), new(new Key(Tokens, record.Token), null)],
        DroppedFolders = [FolderOf(record.Id)],
    });

    private async Task<byte[]> ReadOrSetAsync(Key key, byte[] value)
    {
        byte[]? found;
        while ((found = await store.ReadAsync(key)) is null)
        {
            await store.TryApplyAsync(new Change { Expected = [new(key, null)], Written = [new(key, value)] });
        }

        return found;
    }

    /// <summary>A damaged record reads as a job that ended with an error, so that it holds up no other, and can be removed.</summary>
    private static JobRecord Parse(Key key, byte[] bytes)
    {
        try
        {
            return JobRecord.Parser.ParseFrom(bytes);
        }
        catch (InvalidProtocolBufferException)
        {
            var summary = new JobSummary { Id = Number(Bytes(key.Name)), State = JobState.Queued, Submitted = new Timestamp() };
            var record = new JobRecord { Summary = summary, Updated = new Timestamp() };
            record.Fail(StandingDiagnostics.StoreDamaged($"the record of job {key.Name} is damaged").ToMessage());
            return record;
        }
    }

    /// <summary>The files come before the record, so that a change that breaks off leaves no record of files that are missing.</summary>
    private static ImmutableArray<Entry> EntriesOf(JobRecord record, IReadOnlyList<JobFile> files)
    {
        record.Updated = Timestamp.FromDateTime(DateTime.UtcNow);
        List<Entry> entries =
        [
            .. files.Select(file => new Entry(new Key(FolderOf(record.Id), file.Name), file.Bytes)),
            new(KeyOf(record.Id), record.ToByteArray()),
            new(LiveKeyOf(record.Id), record.HasEnded ? null : Bytes(NameOf(record.Id))),
        ];
        if (record.HasEnded)
        {
            entries.Add(new Entry(new Key(FolderOf(record.Id), JobFile.Submission), null));
        }

        return [.. entries];
    }

    private static Key KeyOf(long job) => new(Records, NameOf(job));

    private static Key LiveKeyOf(long job) => new(Live, NameOf(job));

    private static string FolderOf(long job) => $"job:{NameOf(job)}";

    private static string NameOf(long job) => job.ToString(CultureInfo.InvariantCulture);

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    private static long Number(byte[] text) => long.Parse(text, CultureInfo.InvariantCulture);
}
