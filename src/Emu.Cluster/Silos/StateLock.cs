using Emu.Cluster.Access;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Silos;

/// <summary>Keeps a node's folder to one node. The system releases it however that node ends.</summary>
internal static class StateLock
{
    /// <summary>Below <c>$XDG_STATE_HOME</c> or <c>~/.local/state</c>.</summary>
    public static string UsualFolder(string cluster, string node)
    {
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        string states = Environment.GetEnvironmentVariable("XDG_STATE_HOME") is { Length: > 0 } set
            ? set
            : Path.Combine(home, ".local", "state");
        return Path.Combine(states, "emu", cluster, node);
    }

    public static FileStream Take(string folder)
    {
        try
        {
            PrivateFile.CreateFolder(folder);
            return new FileStream(Path.Combine(folder, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException held) when (held.HResult is 11 or 35)
        {
            // EWOULDBLOCK, on Linux and on macOS.
            throw new RefusalException(AccessDiagnostics.StateInUse(folder));
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(AccessDiagnostics.StateNotWritable(folder, cause.Message));
        }
    }
}
