using Emu.Netlists;
using Emu.Runtime.Stimulus;

namespace Emu.TestBench.Stepping;

/// <summary>The things of one kind that a bench can name. A look-up costs the same however large the design is.</summary>
internal sealed class NameTable<T>
    where T : struct
{
    private readonly Dictionary<string, T> entries = [];
    private readonly string topPrefix;
    private readonly string kind;

    /// <summary>Of two entries with one path, the first counts.</summary>
    public NameTable(Netlist design, string kind, IEnumerable<(string Path, T Value)> named)
    {
        this.kind = kind;
        topPrefix = design.Scopes[0].Name + ".";
        foreach (var (path, value) in named)
        {
            entries.TryAdd(path, value);
        }
    }

    public T this[string path] => Find(path) ?? throw new BenchException(StimulusDiagnostics.Unknown(kind, path, entries.Keys));

    /// <summary>A path starts below the top, or with the top's name.</summary>
    public T? Find(string path) =>
        entries.TryGetValue(path, out var value)
        || (path.StartsWith(topPrefix, StringComparison.Ordinal) && entries.TryGetValue(path[topPrefix.Length..], out value))
            ? value
            : null;
}
