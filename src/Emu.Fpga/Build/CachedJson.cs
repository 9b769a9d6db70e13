using System.Text.Json;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Build;

internal static class CachedJson
{
    /// <summary>The value in a cache entry, which is made if it is missing or damaged.</summary>
    public static T GetOrCreateJson<T>(this ContentCache cache, CacheArea area, string name, Func<T> create, CancellationToken cancellation)
    {
        try
        {
            return Load();
        }
        catch (JsonException)
        {
            File.Delete(cache.Find(area, name)!);
            return Load();
        }

        T Load() => JsonSerializer.Deserialize<T>(File.ReadAllBytes(cache.GetOrCreate(area, name, Write, cancellation)))!;

        void Write(string path) => File.WriteAllBytes(path, JsonSerializer.SerializeToUtf8Bytes(create()));
    }
}
