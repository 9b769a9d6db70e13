using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Stores;

/// <summary>Names a value. A folder is what can be read or dropped at once.</summary>
internal readonly record struct Key(string Folder, string Name);

/// <summary>A key and its value, which is null if there is none.</summary>
internal readonly record struct Entry(Key Key, byte[]? Value);

/// <summary>
/// Writes that happen together or not at all, and only if the store still holds what the writer expects. The one exception is a key
/// that another program has given another type in Redis: the values listed before it stay written.
/// </summary>
internal sealed record Change
{
    public ImmutableArray<Entry> Expected { get; init; } = [];

    public ImmutableArray<Entry> Written { get; init; } = [];

    public ImmutableArray<string> DroppedFolders { get; init; } = [];
}

/// <summary>
/// What a cluster keeps beyond the life of any node. Any thread may call it.
/// Every call may throw <see cref="StoreException"/>.
/// </summary>
internal interface IStore : IDisposable
{
    /// <summary>The size of the largest value: that of Redis.</summary>
    const int MostValueBytes = 512 << 20;

    Task<byte[]?> ReadAsync(Key key);

    Task<ImmutableArray<Entry>> ReadFolderAsync(string folder);

    /// <summary>Returns false, and changes nothing, if the store does not hold what was expected.</summary>
    Task<bool> TryApplyAsync(Change change);
}

/// <param name="diagnostic">What to tell the user.</param>
/// <param name="isPassing">Whether the store is only out of reach. A change may then have happened or not.</param>
/// <param name="cause">What the store's client threw.</param>
internal sealed class StoreException(Diagnostic diagnostic, bool isPassing, Exception? cause = null)
    : DiagnosticException([diagnostic], cause)
{
    public bool IsPassing => isPassing;

    /// <summary>Whether the call was given up for lack of time, which a store that works may need for a large value.</summary>
    public bool IsTimeout { get; init; }
}
