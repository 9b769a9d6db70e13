using System.Formats.Tar;
using System.IO.Compression;
using System.Reflection;
using System.Runtime.InteropServices;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;
using Wasmtime;
using Module = Wasmtime.Module;

namespace Emu.Frontend.Yosys;

/// <summary>The WebAssembly Yosys that ships with Emu, run in this process. It sees no file outside the folder that it is given.</summary>
internal sealed class EmbeddedYosys(ContentCache cache, IReporter reporter) : IYosys
{
    private const string ModuleInPackage = "package/gen/yosys.core.wasm";
    private const string LibrariesInPackage = "package/gen/yosys-resources.0.tar";

    /// <summary>Changes with the settings in <see cref="CreateEngine"/>, which are part of the compiled code.</summary>
    private const string SettingsVersion = "1";

    /// <summary>
    /// Bounds how deep slang can recurse. It is the most that Wasmtime takes: above its own limit for asynchronous
    /// stacks it rejects the settings, and ends the process.
    /// </summary>
    private const int WasmStackBytes = 2 << 20;

    /// <summary>Room for those frames, and for Wasmtime's own.</summary>
    private const int StackBytes = 16 << 20;

    private static readonly string PackageName = typeof(EmbeddedYosys).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(metadata => metadata.Key == "YosysFile").Value!;

    public string Identity => PackageName;

    public YosysResult Run(string folder, IEnumerable<string> commands, CancellationToken cancellation) =>
        Run(folder, [], commands, cancellation);

    /// <summary>Like <c>Run</c>, with the cell libraries and the temporary folder that the <c>synth</c> commands need.</summary>
    public YosysResult Synthesise(string folder, IEnumerable<string> commands, CancellationToken cancellation)
    {
        using var root = new TemporaryFolder("yosys");
        DirectoryInfo[] mounts = [Directory.CreateDirectory(root["share"]), Directory.CreateDirectory(root["tmp"])];
        TarFile.ExtractToDirectory(new MemoryStream(Unpack(LibrariesInPackage)), mounts[0].FullName, overwriteFiles: false);
        return Run(folder, mounts, commands, cancellation);
    }

    private YosysResult Run(string folder, DirectoryInfo[] mounts, IEnumerable<string> commands, CancellationToken cancellation)
    {
        using var engine = CreateEngine();
        using var module = LoadModule(engine, cancellation);
        using var linker = new Linker(engine);
        linker.DefineWasi();

        string errors = Path.Combine(folder, "errors.txt");
        string output = Path.Combine(folder, "output.txt");
        string? fault = LargeStack.Start(Execute, StackBytes).GetAwaiter().GetResult();
        cancellation.ThrowIfCancellationRequested();
        return new YosysResult(fault is null, YosysResult.PlaceIn(File.ReadAllText(output)) + File.ReadAllText(errors) + fault);

        string? Execute()
        {
            using var store = new Store(engine);
            var system = new WasiConfiguration()
                .WithArgs("yosys", "-q", "-p", string.Join("; ", commands))
                .WithStandardOutput(output)
                .WithStandardError(errors)
                .WithPreopenedDirectory(folder, ".", true);
            foreach (var mount in mounts)
            {
                system.WithPreopenedDirectory(mount.FullName, $"/{mount.Name}", true);
            }

            store.SetWasiConfiguration(system);
            store.SetEpochDeadline(1);
            using var interruption = cancellation.Register(engine.IncrementEpoch);
            return Start(linker, store, module);
        }
    }

    /// <summary>Null on success; otherwise what Wasmtime can add to Yosys's own words.</summary>
    private static string? Start(Linker linker, Store store, Module module)
    {
        try
        {
            linker.Instantiate(store, module).GetAction("_start")!();
            return null;
        }
        catch (WasmtimeException ending)
        {
            return ending.ExitCode switch
            {
                0 => null,
                null => ending.Message.TrimEnd().Split('\n')[^1].Trim(),
                _ => "",
            };
        }
    }

    private static Engine CreateEngine() => new(new Config()
        .WithReferenceTypes(true)
        .WithFunctionReferences(true)
        .WithExceptions(true)
        .WithGc(true)
        .WithEpochInterruption(true)
        .WithMaximumStackSize(WasmStackBytes));

    private static byte[] Compile()
    {
        using var engine = CreateEngine();
        using var module = Module.FromBytes(engine, "yosys", Unpack(ModuleInPackage));
        return module.Serialize();
    }

    private static byte[] Unpack(string file)
    {
        string package = Path.Combine(AppContext.BaseDirectory, PackageName);
        try
        {
            using var archive = new TarReader(new GZipStream(File.OpenRead(package), CompressionMode.Decompress));
            while (archive.GetNextEntry() is { } entry)
            {
                if (entry.Name == file && entry.DataStream is { } content)
                {
                    byte[] bytes = new byte[entry.Length];
                    content.ReadExactly(bytes);
                    return bytes;
                }
            }

            throw new InvalidDataException($"It holds no {file}.");
        }
        catch (Exception cause) when (cause is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            throw new InfrastructureException(SourceDiagnostics.MissingYosys(package, cause.Message), cause);
        }
    }

    /// <summary>Mapping the file is quickest, but a file system may forbid running code from it.</summary>
    private static Module Deserialize(Engine engine, string compiled)
    {
        try
        {
            return Module.DeserializeFile(engine, "yosys", compiled);
        }
        catch (WasmtimeException) when (File.Exists(compiled))
        {
            return Module.Deserialize(engine, "yosys", File.ReadAllBytes(compiled));
        }
    }

    private Module LoadModule(Engine engine, CancellationToken cancellation)
    {
        string compiled = CompileOnce(cancellation);
        try
        {
            return Deserialize(engine, compiled);
        }
        catch (WasmtimeException)
        {
            // The entry is damaged, or was compiled for another processor.
            File.Delete(compiled);
        }

        try
        {
            return Deserialize(engine, CompileOnce(cancellation));
        }
        catch (WasmtimeException cause)
        {
            throw new InfrastructureException(SourceDiagnostics.UnloadableYosys(compiled, cause.Message), cause);
        }
    }

    private string CompileOnce(CancellationToken cancellation)
    {
        string wasmtime = typeof(Engine).Assembly.FullName!;
        string name = ContentCache.KeyOf(PackageName, wasmtime, SettingsVersion, RuntimeInformation.RuntimeIdentifier) + ".cwasm";
        if (cache.Find(CacheArea.Yosys, name) is { } found)
        {
            return found;
        }

        using var working = reporter.Working("Compiling Yosys for this machine (once, about a minute)");
        return cache.GetOrCreate(CacheArea.Yosys, name, Create, cancellation);

        // Wasmtime cannot stop compiling, so cancellation leaves its thread behind.
        void Create(string path) => File.WriteAllBytes(path, LargeStack.Start(Compile, StackBytes).WaitAsync(cancellation).GetAwaiter().GetResult());
    }
}
