using Emu.Netlists.Diagnostics;
using Microsoft.Data.Sqlite;

namespace Emu.Cluster.Stores;

/// <summary>The store of a node that serves alone: one SQLite file. A change is on the disk before it returns.</summary>
internal sealed class DiskStore : IStore
{
    private const string FileName = "cluster.db";

    /// <summary>One by one: in a batch, the client hides the errors of whatever follows a statement that returns a row.</summary>
    private static readonly string[] Setup =
    [
        "PRAGMA locking_mode = EXCLUSIVE",
        "PRAGMA auto_vacuum = FULL",
        "PRAGMA journal_mode = WAL",
        "PRAGMA journal_size_limit = 8388608",
        "PRAGMA synchronous = FULL",
        "CREATE TABLE IF NOT EXISTS entries (folder TEXT NOT NULL, name TEXT NOT NULL, value BLOB NOT NULL, PRIMARY KEY (folder, name))",
    ];

    /// <summary>SQLITE_CORRUPT and SQLITE_NOTADB.</summary>
    private static readonly int[] Damage = [11, 26];

    private readonly string path;
    private readonly SqliteConnection connection;
    private readonly SemaphoreSlim turn = new(1);
    private bool isDisposed;

    /// <exception cref="InfrastructureException">The file cannot be made, or is damaged.</exception>
    public DiskStore(string folder)
    {
        path = Path.Combine(folder, FileName);
        connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        try
        {
            connection.Open();
            Array.ForEach(Setup, statement => Execute(statement, default));
        }
        catch (SqliteException cause)
        {
            connection.Dispose();
            throw new InfrastructureException(StandingDiagnostics.StateUnusable(path, cause.Message), cause);
        }
    }

    public Task<byte[]?> ReadAsync(Key key) => InTurnAsync(() => Read(key));

    public Task<ImmutableArray<Entry>> ReadFolderAsync(string folder) => InTurnAsync(() =>
    {
        using var command = Command("SELECT name, value FROM entries WHERE folder = $folder", new Entry(new Key(folder, ""), null));
        using var rows = command.ExecuteReader();
        var entries = ImmutableArray.CreateBuilder<Entry>();
        while (rows.Read())
        {
            entries.Add(new Entry(new Key(folder, rows.GetString(0)), (byte[])rows.GetValue(1)));
        }

        return entries.ToImmutable();
    });

    public Task<bool> TryApplyAsync(Change change) => InTurnAsync(() =>
    {
        using var transaction = connection.BeginTransaction();
        if (!change.Expected.All(IsStored))
        {
            return false;
        }

        foreach (var entry in change.Written)
        {
            const string Delete = "DELETE FROM entries WHERE folder = $folder AND name = $name";
            Execute(entry.Value is null ? Delete : "REPLACE INTO entries VALUES ($folder, $name, $value)", entry);
        }

        foreach (string folder in change.DroppedFolders)
        {
            Execute("DELETE FROM entries WHERE folder = $folder", new Entry(new Key(folder, ""), null));
        }

        transaction.Commit();
        return true;
    });

    public void Dispose()
    {
        turn.Wait();
        isDisposed = true;
        connection.Dispose();
        turn.Release();
    }

    private bool IsStored(Entry entry) =>
        Read(entry.Key) is { } value ? entry.Value?.AsSpan().SequenceEqual(value) == true : entry.Value is null;

    private byte[]? Read(Key key)
    {
        using var command = Command("SELECT value FROM entries WHERE folder = $folder AND name = $name", new Entry(key, null));
        return (byte[]?)command.ExecuteScalar();
    }

    private void Execute(string statement, Entry entry)
    {
        using var command = Command(statement, entry);
        command.ExecuteNonQuery();
    }

    private SqliteCommand Command(string statement, Entry entry)
    {
        var command = connection.CreateCommand();
        command.CommandText = statement;
        command.Parameters.AddWithValue("$folder", entry.Key.Folder ?? "");
        command.Parameters.AddWithValue("$name", entry.Key.Name ?? "");
        command.Parameters.AddWithValue("$value", entry.Value ?? []);
        return command;
    }

    /// <summary>SQLite blocks, so it works off the caller's thread, which may be a grain's or a socket's.</summary>
    private async Task<T> InTurnAsync<T>(Func<T> work)
    {
        await turn.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            return isDisposed
                ? throw new StoreException(StandingDiagnostics.StoreOutOfReach(path, "its node is ending"), isPassing: true)
                : work();
        }
        catch (SqliteException cause)
        {
            var diagnostic = Damage.Contains(cause.SqliteErrorCode)
                ? StandingDiagnostics.StateUnusable(path, cause.Message)
                : StandingDiagnostics.StoreFull(path, cause.Message);
            throw new StoreException(diagnostic, isPassing: false, cause);
        }
        finally
        {
            turn.Release();
        }
    }
}
