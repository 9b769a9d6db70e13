using Emu.Netlists.Diagnostics;

namespace Emu.Netlists.Storage;

internal static class StorageDiagnostics
{
    public static Diagnostic CacheNotWritable(string root, string reason) =>
        Diagnostic.Error(1, $"cannot write to the cache in '{root}': {reason}", "set EMU_CACHE to a folder that you can write to");
}
