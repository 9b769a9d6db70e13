using System.Text;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Frontend.Sources;

/// <summary>
/// The preprocessed text that the top needs, libraries included. Units that it never reaches are left out, so a
/// timed test bench or a vendor model in the same files does no harm.
/// </summary>
internal sealed record SourceSet(DesignUnit Top, ImmutableArray<DesignUnit> Units)
{
    /// <exception cref="RefusalException">A file is missing or malformed, or the top is unknown or unclear.</exception>
    public static SourceSet Read(DesignSpec spec) => new Collector(spec).Collect();

    /// <summary>Changes with any token, and with the line that it is on.</summary>
    public string ContentKey()
    {
        var text = new StringBuilder(Top.Name);
        var span = Token.None.Span;
        foreach (var unit in Units)
        {
            text.Append('\0').Append(unit.Timescale);
            foreach (var token in unit.Code)
            {
                if (token.Span != span)
                {
                    text.Append('\n').Append(token.Span.File == span.File ? null : token.Span.File).Append('\0').Append(token.Span.Line).Append('\0');
                    span = token.Span;
                }

                text.Append(token.Spaces > 0 ? " " : "").Append(token.Text);
            }
        }

        return ContentCache.KeyOf(Encoding.UTF8.GetBytes(text.ToString()));
    }

    private sealed class Collector(DesignSpec spec)
    {
        private readonly Preprocessor preprocessor = new(spec);
        private readonly List<DesignUnit> units = [];
        private readonly Dictionary<string, DesignUnit> byName = [];
        private readonly HashSet<string> filesRead = [];
        private readonly Dictionary<string, string> libraryFiles = [];
        private Timescale timescaleOfDirective;
        private Timescale timescaleDeclared;

        public SourceSet Collect()
        {
            foreach (string path in spec.Sources)
            {
                Add(path, isLibrary: false);
            }

            DesignUnit[] primary = [.. units];
            foreach (string path in spec.LibraryFiles)
            {
                Add(path, isLibrary: true);
            }

            ListLibraryDirectories();
            var top = spec.Top is null ? InferTop(primary) : Require("top module", spec.Top);
            foreach (string name in spec.HostModules)
            {
                Require("host model's module", name);
            }

            var reached = Reach([top, .. units.Where(unit => unit.Name is null)]);
            return new SourceSet(top, [.. units.Where(unit => unit.Name is null || reached.Contains(unit))]);
        }

        /// <summary>A file that is listed twice is read once, and a library never replaces a module.</summary>
        private void Add(string path, bool isLibrary)
        {
            if (!filesRead.Add(Path.GetFullPath(path, Path.GetFullPath(spec.WorkingDirectory))))
            {
                return;
            }

            foreach (var unit in DesignUnit.Split(preprocessor.Read(path), ref timescaleOfDirective, ref timescaleDeclared))
            {
                if (unit.Name is null || byName.TryAdd(unit.Name, unit))
                {
                    units.Add(unit);
                }
                else if (!isLibrary && byName[unit.Name].Code.ToString() != unit.Code.ToString())
                {
                    throw new RefusalException(SourceDiagnostics.Malformed(
                        $"'{unit.Name}' is defined twice",
                        new Place(byName[unit.Name].Code.Span, "first"),
                        new Place(unit.Code.Span, "again")));
                }
            }
        }

        private void ListLibraryDirectories()
        {
            foreach (string folder in spec.LibraryDirectories)
            {
                string location = Path.Combine(spec.WorkingDirectory, folder);
                if (!Directory.Exists(location))
                {
                    throw new RefusalException(SourceDiagnostics.UnreadableFile(folder, "there is no such folder"));
                }

                string[] names = [.. Directory.EnumerateFiles(location).Select(file => Path.GetFileName(file))];
                foreach (string extension in spec.LibraryExtensions.Concat([".v", ".sv"]))
                {
                    foreach (string name in names.Where(name => name.EndsWith(extension, StringComparison.Ordinal)))
                    {
                        libraryFiles.TryAdd(name[..^extension.Length], Path.Combine(folder, name));
                    }
                }
            }
        }

        private DesignUnit? Find(string name)
        {
            if (!byName.ContainsKey(name) && libraryFiles.Remove(name, out string? path))
            {
                Add(path, isLibrary: true);
            }

            return byName.GetValueOrDefault(name);
        }

        private DesignUnit Require(string role, string name) => Find(name) is { IsModule: true } unit
            ? unit
            : throw new RefusalException(SourceDiagnostics.NoSuchModule(
                role,
                name,
                Spelling.Nearest(name, units.Where(other => other.IsModule).Select(other => other.Name!))));

        private DesignUnit InferTop(DesignUnit[] primary)
        {
            var used = units.SelectMany(unit => unit.References().Where(name => name != unit.Name)).ToHashSet();
            DesignUnit[] roots = [.. primary.Where(unit => unit.IsModule && !used.Contains(unit.Name!))];
            if (roots.Length > 1)
            {
                // A module from a library folder may be what uses one of them.
                var below = roots.SelectMany(root => Reach([root]).Where(unit => !ReferenceEquals(unit, root)));
                roots = [.. roots.Except<DesignUnit>([.. below], ReferenceEqualityComparer.Instance)];
            }

            return roots is [var only]
                ? only
                : throw new RefusalException(SourceDiagnostics.UnclearTop([.. roots.Select(root => new Place(root.Code.Span, root.Name!))]));
        }

        private HashSet<DesignUnit> Reach(List<DesignUnit> pending)
        {
            var reached = new HashSet<DesignUnit>(pending, ReferenceEqualityComparer.Instance);
            for (int next = 0; next < pending.Count; next++)
            {
                foreach (string name in pending[next].References())
                {
                    if (Find(name) is { } unit && reached.Add(unit))
                    {
                        pending.Add(unit);
                    }
                }
            }

            return reached;
        }
    }
}
