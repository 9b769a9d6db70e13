using StackExchange.Redis;

namespace Emu.Cluster.Stores;

/// <summary>The store that the nodes of a cluster share. A folder is a hash.</summary>
internal sealed class RedisStore : IStore
{
    /// <summary>
    /// Takes one key and three arguments for each step: what to do, a field and a value. Redis refuses a script for lack of
    /// memory or disk only at its first write, and never one that only deletes for lack of memory, so values are set first.
    /// </summary>
    private const string Script = """
        for step, key in ipairs(KEYS) do
          local verb, field, value = ARGV[3 * step - 2], ARGV[3 * step - 1], ARGV[3 * step]
          if verb == 'equals' and redis.call('HGET', key, field) ~= value then return 0
          elseif verb == 'absent' and redis.call('HEXISTS', key, field) == 1 then return 0
          elseif verb == 'set' then redis.call('HSET', key, field, value)
          elseif verb == 'delete' then redis.call('HDEL', key, field)
          elseif verb == 'drop' then redis.call('UNLINK', key)
          end
        end
        return 1
        """;

    private readonly IConnectionMultiplexer connection;
    private readonly string place;
    private readonly string prefix;

    /// <param name="connection">For this store alone, so that a large value holds up nobody else's heartbeat.</param>
    /// <param name="cluster">Keeps apart the clusters that share a server.</param>
    public RedisStore(IConnectionMultiplexer connection, string cluster)
    {
        this.connection = connection;
        place = $"Redis at {string.Join(", ", connection.GetEndPoints().Select(EndPointCollection.ToString))}";
        prefix = $"emu:{{{cluster}}}:";
    }

    /// <summary>
    /// Makes a client that fails at once while its server is away, finds it again within seconds, and has time for a large value.
    /// </summary>
    public static ConfigurationOptions Tune(ConfigurationOptions options)
    {
        options.BacklogPolicy = BacklogPolicy.FailFast;
        options.KeepAlive = 2;

        // The next try also ends the one before, so with a short period a TLS handshake on a busy machine would never finish.
        options.ReconnectRetryPolicy = new LinearRetry(4000);

        // With a full disk, Redis still serves reads but refuses PING, which the client would take for a broken connection.
        options.CommandMap = CommandMap.Create(["PING"], available: false);
        options.AsyncTimeout = options.SyncTimeout = 30_000;
        return options;
    }

    public Task<byte[]?> ReadAsync(Key key) => CallAsync(async redis => (byte[]?)await redis.HashGetAsync(prefix + key.Folder, key.Name));

    public Task<ImmutableArray<Entry>> ReadFolderAsync(string folder) => CallAsync(async redis =>
        (await redis.HashGetAllAsync(prefix + folder)).Select(field => new Entry(new Key(folder, field.Name!), field.Value)).ToImmutableArray());

    public Task<bool> TryApplyAsync(Change change)
    {
        (string Verb, Entry Entry)[] steps =
        [
            .. change.Expected.Select(entry => (entry.Value is null ? "absent" : "equals", entry)),
            .. change.Written.OrderBy(entry => entry.Value is null).Select(entry => (entry.Value is null ? "delete" : "set", entry)),
            .. change.DroppedFolders.Select(folder => ("drop", new Entry(new Key(folder, ""), null))),
        ];
        RedisKey[] keys = [.. steps.Select(step => prefix + step.Entry.Key.Folder)];
        RedisValue[] arguments = [.. steps.SelectMany(step => new RedisValue[] { step.Verb, step.Entry.Key.Name, step.Entry.Value ?? [] })];
        return CallAsync(async redis => (bool)await redis.ScriptEvaluateAsync(Script, keys, arguments));
    }

    public void Dispose() => connection.Dispose();

    /// <summary>Redis 6 quotes the error of a script's command within its own, after a hyphen.</summary>
    public static bool Says(string error, params string[] codes) => error.Split(' ', '-').Any(codes.Contains);

    private async Task<T> CallAsync<T>(Func<IDatabase, Task<T>> call)
    {
        try
        {
            return await call(connection.GetDatabase());
        }
        catch (RedisServerException cause) when (Says(cause.Message, "OOM", "MISCONF"))
        {
            string reason = cause.Message.Contains("OOM", StringComparison.Ordinal)
                ? "it is at its maxmemory"
                : "it cannot write to its disk";
            throw new StoreException(StandingDiagnostics.StoreFull(place, reason), isPassing: false, cause);
        }
        catch (RedisServerException cause) when (Says(cause.Message, "NOPERM", "WRONGTYPE"))
        {
            throw new StoreException(StandingDiagnostics.StoreOutOfReach(place, cause.Message), isPassing: false, cause);
        }
        catch (Exception cause) when (cause is RedisException or RedisTimeoutException or RedisCommandException or ObjectDisposedException)
        {
            string reason = cause is RedisServerException ? cause.Message : "it does not answer";
            throw new StoreException(StandingDiagnostics.StoreOutOfReach(place, reason), isPassing: true, cause)
            {
                IsTimeout = cause is RedisTimeoutException,
            };
        }
    }
}
