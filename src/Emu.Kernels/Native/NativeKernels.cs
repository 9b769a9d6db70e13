using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Native;

/// <summary>
/// Builds kernels with the C compiler, and keeps them in the cache. Code is compiled in pieces, in parallel, and each
/// piece is cached by its text. A kernel's entry names its library and holds its layout, so a hit generates nothing.
/// </summary>
internal sealed class NativeKernels(ContentCache cache, CCompiler compiler)
{
    public const int MostRoutineSize = 6000;

    private const int MostPieceSize = 12000;
    private const string Area = "kernels";

    /// <summary>Any rebuild of the generator retires what it made.</summary>
    public static string Generator { get; } = $"{typeof(NativeKernels).Module.ModuleVersionId}{typeof(ContentCache).Module.ModuleVersionId}";

    public Kernel? Find(string name) => cache.Find(Area, EntryName(name)) is string entry ? Load(entry) : null;

    public Kernel Build(string name, Func<KernelProgram> generate, CancellationToken cancellation)
    {
        string entry = cache.GetOrCreate(Area, EntryName(name), Create, cancellation);
        if (Load(entry) is Kernel kernel)
        {
            return kernel;
        }

        File.Delete(entry);
        return Load(cache.GetOrCreate(Area, EntryName(name), Create, cancellation))
            ?? throw new InfrastructureException(KernelDiagnostics.CannotLoad(Path.GetDirectoryName(entry)!));

        void Create(string path)
        {
            var program = generate();
            using var writer = new BinaryWriter(File.Create(path));
            writer.Write(Path.GetFileName(BuildLibrary(program, cancellation)));
            program.Layout.Write(writer);
        }
    }

    /// <summary>Null when the library has gone, or is damaged, in which case it is removed.</summary>
    private static Kernel? Load(string entry)
    {
        using var reader = new BinaryReader(File.OpenRead(entry));
        try
        {
            string path = Path.Combine(Path.GetDirectoryName(entry)!, reader.ReadString());
            var layout = KernelLayout.Read(reader);
            if (!NativeLibrary.TryLoad(path, out nint library))
            {
                File.Delete(path);
                return null;
            }

            var outputs = layout.Outputs.Select((_, index) => Export(library, $"emu_output{index}"));
            return new Kernel("native", layout, Export(library, "emu_run"), Export(library, "emu_settle"), [.. outputs]);
        }
        catch (EndOfStreamException)
        {
            return null;
        }
    }

    private static unsafe Entry Export(nint library, string name)
    {
        nint address = NativeLibrary.GetExport(library, name);
        return (frame, context) => ((delegate* unmanaged[Cdecl]<nint, nint, void>)address)(frame, context);
    }

    /// <summary>No piece mixes units, or cold code with hot.</summary>
    private static List<(string Source, bool IsCold)> Pieces(KernelProgram program)
    {
        var pieces = new List<(string, bool)> { (CPrinter.PrintEntries(program.Step, [program.Settle, .. program.Outputs]), false) };
        var seen = new HashSet<Routine>();
        foreach (var entries in program.Units.Select(unit => new[] { unit.Step }).Append([.. program.Entries]))
        {
            foreach (var temperature in CodeWalk.Reachable(entries).Where(seen.Add).GroupBy(routine => routine.IsCold))
            {
                int size = 0;
                var runs = temperature.GroupBy(routine => (size += routine.Size) / MostPieceSize);
                pieces.AddRange(runs.Select(run => (CPrinter.Print([.. run]), temperature.Key)));
            }
        }

        return pieces;
    }

    private string EntryName(string name) => ContentCache.KeyOf(name, Generator, compiler.Identity) + ".kernel";

    private string BuildLibrary(KernelProgram program, CancellationToken cancellation)
    {
        var pieces = LargeStack.Run(() => Pieces(program));
        var objects = new string[pieces.Count];
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount, CancellationToken = cancellation };
            Parallel.For(0, pieces.Count, options, index =>
            {
                var (source, isCold) = pieces[index];
                string name = ContentCache.KeyOf(source, $"{isCold}", Generator, compiler.Identity) + ".o";
                objects[index] = cache.GetOrCreate(Area, name, path => compiler.Compile(source, isCold, path, cancellation), cancellation);
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        string library = ContentCache.KeyOf(objects.Select(path => Path.GetFileName(path))) + ".so";
        return cache.GetOrCreate(Area, library, path => compiler.Link(objects, path, cancellation), cancellation);
    }
}
