using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Native;

/// <summary>
/// Builds kernels with the C compiler, and keeps them in the cache. Code is compiled in pieces, in parallel, and each
/// piece is cached by its text. A kernel's entry names its libraries and holds its layout, so a hit generates nothing.
/// Each unit is a library of its own, so that partitions on one core share its place in the caches and branch predictors.
/// </summary>
internal sealed class NativeKernels(ContentCache cache, CCompiler compiler)
{
    public const int MostRoutineSize = 6000;

    private const int MostPieceSize = 12000;

    /// <summary>Any rebuild of the generator retires what it made.</summary>
    public static string Generator { get; } = $"{typeof(NativeKernels).Module.ModuleVersionId}{typeof(ContentCache).Module.ModuleVersionId}";

    public ContentCache Cache => cache;

    public Kernel? Find(string name) => cache.Find(CacheArea.Kernels, EntryName(name)) is string entry ? Load(entry) : null;

    public Kernel Build(string name, Func<KernelProgram> generate, CancellationToken cancellation)
    {
        string entry = cache.GetOrCreate(CacheArea.Kernels, EntryName(name), Create, cancellation);
        if (Load(entry) is Kernel kernel)
        {
            return kernel;
        }

        File.Delete(entry);
        return Load(cache.GetOrCreate(CacheArea.Kernels, EntryName(name), Create, cancellation))
            ?? throw new InfrastructureException(KernelDiagnostics.CannotLoad(Path.GetDirectoryName(entry)!));

        void Create(string path)
        {
            var program = generate();
            using var writer = new BinaryWriter(File.Create(path));
            writer.Write(string.Join(' ', BuildLibraries(program, cancellation).Select(Path.GetFileName)));
            program.Layout.Write(writer);
        }
    }

    /// <summary>Builds a kernel for a trial. Its pieces are cached, but no name finds it.</summary>
    public Kernel Build(KernelProgram program, CancellationToken cancellation)
    {
        var libraries = BuildLibraries(program, cancellation);
        return Load(libraries, program.Layout)
            ?? throw new InfrastructureException(KernelDiagnostics.CannotLoad(Path.GetDirectoryName(libraries[0])!));
    }

    /// <summary>Null when the entry has gone, is cut short, or cannot be read.</summary>
    private static Kernel? Load(string entry)
    {
        try
        {
            using var reader = new BinaryReader(File.OpenRead(entry));
            var libraries = reader.ReadString().Split(' ').Select(name => Path.Combine(Path.GetDirectoryName(entry)!, name));
            return Load(libraries, KernelLayout.Read(reader));
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            return null;
        }
    }

    /// <summary>Null when a library has gone, or is damaged, in which case it is removed.</summary>
    private static Kernel? Load(IEnumerable<string> libraries, KernelLayout layout)
    {
        nint library = 0;
        foreach (string path in libraries)
        {
            if (!NativeLibrary.TryLoad(path, out library))
            {
                File.Delete(path);
                return null;
            }
        }

        var outputs = layout.Outputs.Select((_, index) => Export(library, $"emu_output{index}"));
        bool hasHalves = NativeLibrary.TryGetExport(library, "emu_finish", out _);
        return new Kernel("native", layout, Export(library, "emu_run"), Export(library, "emu_settle"), [.. outputs])
        {
            Halves = hasHalves ? new(Export(library, "emu_begin"), Export(library, "emu_finish")) : null,
        };
    }

    private static Entry Export(nint library, string name) => new(NativeLibrary.GetExport(library, name));

    /// <summary>The libraries are numbered as the units are, and the root's comes last. No piece mixes cold code with hot.</summary>
    private static List<Piece> Pieces(KernelProgram program)
    {
        var pieces = new List<Piece> { new(program.Units.Length, CPrinter.PrintEntries(program.Step, program.Entries[1..]), IsCold: false) };
        var shared = program.Units.SelectMany(unit => new[] { unit.Step, unit.Settle! }).ToHashSet();
        var seen = new HashSet<Routine>();
        foreach (var (library, entries) in program.Units.Select(unit => new[] { unit.Step }).Append([.. program.Entries]).Index())
        {
            var routines = CodeWalk.Reachable(entries).Where(seen.Add).ToLookup(routine => routine.Source is null);
            pieces.AddRange(routines[false].Select(routine => new Piece(library, routine.Source!, IsCold: false)));
            foreach (var temperature in routines[true].GroupBy(routine => routine.IsCold))
            {
                pieces.AddRange(InRuns(temperature).Select(run => new Piece(library, CPrinter.Print(run, shared), temperature.Key)));
            }
        }

        return pieces;
    }

    /// <summary>A new run begins wherever the sum of the sizes passes a multiple of a piece's.</summary>
    private static List<List<Routine>> InRuns(IEnumerable<Routine> routines)
    {
        var runs = new List<List<Routine>>();
        int size = 0;
        foreach (var routine in routines)
        {
            if (runs.Count == 0 || (size + routine.Size) / MostPieceSize > size / MostPieceSize)
            {
                runs.Add([]);
            }

            runs[^1].Add(routine);
            size += routine.Size;
        }

        return runs;
    }

    private string EntryName(string name) => ContentCache.KeyOf(name, Generator, compiler.Identity) + ".kernel";

    /// <summary>Returns their paths, in the order in which to load them.</summary>
    private List<string> BuildLibraries(KernelProgram program, CancellationToken cancellation)
    {
        var pieces = LargeStack.Run(() => Pieces(program));
        var objects = pieces.Zip(Compile(pieces, cancellation)).ToLookup(pair => pair.First.Library, pair => pair.Second);
        List<string> units = [.. program.Units.Select((_, unit) => Link([.. objects[unit]], cancellation))];
        return [.. units, Link([.. objects[units.Count], .. units], cancellation)];
    }

    private string[] Compile(List<Piece> pieces, CancellationToken cancellation)
    {
        var objects = new string[pieces.Count];
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount, CancellationToken = cancellation };
            Parallel.For(0, pieces.Count, options, index =>
            {
                var (_, source, isCold) = pieces[index];
                string name = ContentCache.KeyOf(source, $"{isCold}", Generator, compiler.Identity) + ".o";
                objects[index] = cache.GetOrCreate(CacheArea.Kernels, name, path => compiler.Compile(source, isCold, path, cancellation), cancellation);
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        return objects;
    }

    private string Link(string[] inputs, CancellationToken cancellation)
    {
        string name = ContentCache.KeyOf(inputs.Select(path => Path.GetFileName(path))) + ".so";
        return cache.GetOrCreate(CacheArea.Kernels, name, path => compiler.Link(inputs, name, path, cancellation), cancellation);
    }

    private sealed record Piece(int Library, string Source, bool IsCold);
}
