using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Native;

/// <summary>The system's C compiler. It is run directly, never through a shell.</summary>
internal sealed class CCompiler
{
    private const string CpuInfo = "/proc/cpuinfo";

    private static readonly string[] Candidates = ["gcc", "clang", "cc"];

    /// <summary>A frame is read at several sizes. Vector stores of neighbouring registers would stall the scalar loads that follow.</summary>
    private static readonly string[] Flags =
        ["-fPIC", "-fno-plt", "-fno-strict-aliasing", "-fno-tree-vectorize", "-fno-tree-slp-vectorize", "-fno-stack-protector", "-w", "-pipe"];

    /// <summary>However many engines compile at once, the machine runs one compiler to a core.</summary>
    private static readonly SemaphoreSlim Cores = new(Environment.ProcessorCount);

    private CCompiler(FileInfo program)
    {
        Location = program.FullName;
        var real = (FileInfo?)program.ResolveLinkTarget(returnFinalTarget: true) ?? program;
        Identity = ContentCache.KeyOf(real.FullName, $"{real.Length} {real.LastWriteTimeUtc.Ticks}", Processor());
    }

    public string Location { get; }

    /// <summary>Changes with the compiler and with the processor, since a home folder may be shared by unlike machines.</summary>
    public string Identity { get; }

    /// <summary>The compiler named by <c>$EMU_CC</c>, or else the first of gcc, clang and cc on the path.</summary>
    public static CCompiler? Find() => Find(Environment.GetEnvironmentVariable("EMU_CC") is { Length: > 0 } chosen ? [chosen] : Candidates);

    public static CCompiler? Find(IEnumerable<string> names) =>
        names.Select(name => SearchPath.Find(name)).OfType<FileInfo>().FirstOrDefault() is { } found ? new CCompiler(found) : null;

    public void Compile(string source, bool isCold, string objectPath, CancellationToken cancellation)
    {
        string tuning = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? "-march=native" : "-mcpu=native";
        Run([isCold ? "-O1" : "-O2", tuning, .. Flags, "-x", "c", "-c", "-", "-o", objectPath], source, cancellation);
    }

    /// <summary>Other libraries know this one by its name alone, and so must be loaded after it.</summary>
    public void Link(IEnumerable<string> inputPaths, string name, string libraryPath, CancellationToken cancellation) =>
        Run(["-shared", $"-Wl,-Bsymbolic,-soname,{name}", "-o", libraryPath, .. inputPaths], "", cancellation);

    private static string Processor() => File.Exists(CpuInfo)
        ? File.ReadLines(CpuInfo).FirstOrDefault(line =>
            line.StartsWith("flags", StringComparison.Ordinal) || line.StartsWith("Features", StringComparison.Ordinal)) ?? ""
        : Environment.MachineName;

    private void Run(IEnumerable<string> arguments, string input, CancellationToken cancellation)
    {
        Cores.Wait(cancellation);
        try
        {
            var start = new ProcessStartInfo(Location, arguments)
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            using var process = Process.Start(start)!;
            using var stopping = cancellation.Register(() => process.Kill(entireProcessTree: true));
            var complaints = process.StandardError.ReadToEndAsync(CancellationToken.None);
            Feed(process, input);
            process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            cancellation.ThrowIfCancellationRequested();
            if (process.ExitCode != 0)
            {
                string reason = complaints.Result.Split('\n').FirstOrDefault(line => line.Contains("error", StringComparison.Ordinal))
                    ?? $"exit status {process.ExitCode}";
                throw new InfrastructureException(KernelDiagnostics.CompilerFailed(Location, reason));
            }
        }
        catch (Win32Exception cause)
        {
            throw new InfrastructureException(KernelDiagnostics.CompilerFailed(Location, cause.Message), cause);
        }
        finally
        {
            Cores.Release();
        }
    }

    private static void Feed(Process process, string input)
    {
        try
        {
            process.StandardInput.Write(input);
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // The compiler ended early, and its exit status says why.
        }
    }
}
