using System.Text.Json;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Build;

internal static class CachedJson
{
    /// <summary>The value in a cache entry, which is made if it is missing or damaged.</summary>
    public static T GetOrCreateJson<T>(this ContentCache cache, CacheArea area, string name, Func<T> create, CancellationToken cancellation)
    {
        string entry = cache.GetOrCreate(area, name, Write, cancellation);
        try
        {
            return Read(entry);
        }
        catch (JsonException)
        {
            File.Delete(entry);
            return Read(cache.GetOrCreate(area, name, Write, cancellation));
        }

        static T Read(string path) => JsonSerializer.Deserialize<T>(File.ReadAllBytes(path))!;

        void Write(string path) => File.WriteAllBytes(path, JsonSerializer.SerializeToUtf8Bytes(create()));
    }
}
