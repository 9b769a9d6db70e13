using Emu.Netlists.Diagnostics;
using Microsoft.Data.Sqlite;

namespace Emu.Farm.Results;

/// <summary>
/// The results of the present run, and each test's latest verdict before it, in SQLite. A result is one row under its test's
/// name and seed, committed as it arrives, so no end of the process can lose or repeat one. After a loss of power, the last few may
/// be missing, and are run again. One thread at a time may use it.
/// </summary>
internal sealed class ResultStore : IDisposable
{
    public const string FileName = "results.db";
    public const long Version = 1;

    private const string ResultColumns = """
        name TEXT, seed INTEGER, verdict INTEGER, cause TEXT, message TEXT, cycles INTEGER, seconds REAL,
        retries INTEGER, key TEXT, has_waves INTEGER, PRIMARY KEY (name, seed)
        """;

    private const string Schema = $"""
        CREATE TABLE run (id TEXT NOT NULL, started INTEGER NOT NULL, is_complete INTEGER NOT NULL);
        CREATE TABLE results ({ResultColumns}) WITHOUT ROWID;
        CREATE TABLE previous (name TEXT, seed INTEGER, verdict INTEGER, cycles INTEGER, seconds REAL, PRIMARY KEY (name, seed)) WITHOUT ROWID;
        """;

    private const string Joined = "SELECT r.*, p.verdict, p.cycles FROM results r LEFT JOIN previous p USING (name, seed)";

    /// <summary>SQLITE_BUSY.</summary>
    private const int Busy = 5;

    /// <summary>How long to wait for another program's lock. Nothing can cancel the wait.</summary>
    private const int BusySeconds = 2;

    /// <summary>SQLITE_CORRUPT and SQLITE_NOTADB.</summary>
    private static readonly int[] Damage = [11, 26];

    private readonly SqliteConnection database;
    private readonly string path;

    /// <summary>Carries on with a run that did not complete, or else begins one.</summary>
    /// <param name="folder">Where the file is.</param>
    /// <param name="isFresh">Whether to begin one in any case, and with none of the results that were set aside.</param>
    public ResultStore(ResultFolder folder, bool isFresh)
    {
        path = folder[FileName];
        database = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = path, Pooling = false, DefaultTimeout = BusySeconds }.ToString());
        try
        {
            Open(folder.Shown);
            if (isFresh)
            {
                Select((_, _) => true);
            }

            if (isFresh || !Query("SELECT id FROM run WHERE NOT is_complete", row => row.GetString(0)).Any())
            {
                Begin();
            }

            (RunId, Started) = Query("SELECT id, started FROM run", row => (row.GetString(0), DateTime.UnixEpoch.AddSeconds(row.GetInt64(1)))).Single();
        }
        catch (Exception failure)
        {
            database.Dispose();
            if (failure.InnerException is SqliteException cause && Damage.Contains(cause.SqliteErrorCode))
            {
                throw new RefusalException(FarmDiagnostics.FolderUnusable(folder.Shown, $"its {FileName} is damaged, or is not Emu's"));
            }

            throw;
        }
    }

    /// <summary>Stays the same when the run carries on.</summary>
    public string RunId { get; }

    /// <summary>In UTC.</summary>
    public DateTime Started { get; }

    /// <summary>By name, then by seed.</summary>
    public IEnumerable<TestResult> All() => Query($"{Joined} ORDER BY name, seed", ToResult);

    /// <summary>Those that are not good. Each cause's come together, the commonest first, and new failures first among them.</summary>
    public IEnumerable<(TestResult Result, long SameCause)> ByCause() => Query(
        $"""
        SELECT r.*, p.verdict, p.cycles, count(*) OVER (PARTITION BY cause) AS same FROM results r LEFT JOIN previous p USING (name, seed)
        WHERE r.verdict >= {(int)Verdict.Failed} ORDER BY same DESC, cause, p.verdict < {(int)Verdict.Failed} DESC, name, seed
        """,
        row => (ToResult(row), row.GetInt64(12)));

    /// <summary>How long each test took when it last ran.</summary>
    public IEnumerable<(string Name, long Seed, double Seconds)> EarlierTimes() =>
        Query("SELECT name, seed, seconds FROM previous", row => (row.GetString(0), row.GetInt64(1), row.GetDouble(2)));

    public void Put(TestResult result) => Execute(
        "INSERT OR REPLACE INTO results VALUES ($0, $1, $2, $3, $4, $5, $6, $7, $8, $9)",
        result.Name, result.Seed, (int)result.Verdict, result.Cause, result.Message,
        result.Cycles, result.Seconds, result.Retries, result.Key, result.HasWaves);

    /// <summary>
    /// Sets the results of unwanted trials aside, and takes back those of wanted ones. So a command that chooses only some tests
    /// of an unfinished run reports on those alone, and the others' results wait for the command that chooses them again.
    /// </summary>
    public void Select(Func<string, long, bool> isWanted)
    {
        database.CreateFunction("is_wanted", isWanted);
        Execute(
            """
            BEGIN;
            INSERT OR REPLACE INTO aside SELECT * FROM results WHERE NOT is_wanted(name, seed);
            DELETE FROM results WHERE NOT is_wanted(name, seed);
            INSERT OR IGNORE INTO results SELECT * FROM aside WHERE is_wanted(name, seed);
            DELETE FROM aside WHERE is_wanted(name, seed);
            COMMIT
            """);
    }

    public void Remove(string name, long seed) => Execute("DELETE FROM results WHERE name = $0 AND seed = $1", name, seed);

    /// <summary>After this, the same command begins a new run.</summary>
    public void Complete() => Execute("UPDATE run SET is_complete = 1");

    public void Dispose() => database.Dispose();

    private static TestResult ToResult(SqliteDataReader row) => new(row.GetString(0), row.GetInt64(1), (Verdict)row.GetInt32(2))
    {
        Cause = row.GetString(3),
        Message = row.GetString(4),
        Cycles = row.GetInt64(5),
        Seconds = row.GetDouble(6),
        Retries = row.GetInt32(7),
        Key = row.GetString(8),
        HasWaves = row.GetBoolean(9),
        Previous = row.IsDBNull(10) ? null : ((Verdict)row.GetInt32(10), row.GetInt64(11)),
    };

    private void Open(string folder)
    {
        Guarded(() =>
        {
            database.Open();
            return true;
        });

        // The folder's lock keeps other runs out. In this mode the log needs no shared memory, which network file systems lack.
        // That holds only if it is set before the first read.
        Execute("PRAGMA locking_mode = EXCLUSIVE");
        long version = Query("PRAGMA user_version", row => row.GetInt64(0)).Single();
        if (version != Version && Query("SELECT name FROM sqlite_schema", row => row.GetString(0)).Any())
        {
            throw new RefusalException(
                FarmDiagnostics.FolderUnusable(folder, $"its {FileName} has format version {version}, and this Emu reads {Version}"));
        }

        // They go one by one: in a batch, the client hides the errors of whatever follows a statement that returns a row.
        Execute("PRAGMA journal_mode = WAL");
        Execute("PRAGMA synchronous = NORMAL");
        if (version != Version)
        {
            Execute($"BEGIN; {Schema} PRAGMA user_version = {Version}; COMMIT");
        }

        Execute($"CREATE TABLE IF NOT EXISTS aside ({ResultColumns}) WITHOUT ROWID");
    }

    private void Begin() => Execute(
        $"""
        BEGIN;
        INSERT OR REPLACE INTO previous SELECT name, seed, verdict, cycles, seconds FROM results WHERE verdict <= {(int)Verdict.Failed};
        DELETE FROM results;
        DELETE FROM run;
        INSERT INTO run VALUES (lower(hex(randomblob(16))), unixepoch(), 0);
        COMMIT
        """);

    private void Execute(string statements, params object[] values)
    {
        using var command = new SqliteCommand(statements, database);
        foreach (var (index, value) in values.Index())
        {
            command.Parameters.AddWithValue($"${index}", value);
        }

        Guarded(command.ExecuteNonQuery);
    }

    private IEnumerable<T> Query<T>(string statement, Func<SqliteDataReader, T> read)
    {
        using var command = new SqliteCommand(statement, database);
        using var rows = Guarded(() => command.ExecuteReader());
        while (Guarded(rows.Read))
        {
            yield return read(rows);
        }
    }

    private T Guarded<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (SqliteException cause) when (cause.SqliteErrorCode == Busy)
        {
            throw new InfrastructureException(FarmDiagnostics.StoreInUse(path), cause);
        }
        catch (SqliteException cause)
        {
            throw new InfrastructureException(FarmDiagnostics.StoreFailed(path, cause.Message), cause);
        }
    }
}
