using System.ComponentModel;
using System.Diagnostics;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Frontend.Yosys;

/// <summary>A Yosys of the user's, which is faster than the embedded one and not limited to 4 GiB.</summary>
internal sealed class NativeYosys : IYosys
{
    private readonly string given;
    private readonly FileInfo program;

    /// <param name="given">A path, or a name to look for on <c>PATH</c>.</param>
    /// <param name="workingDirectory">Where a relative path starts.</param>
    public NativeYosys(string given, string workingDirectory)
    {
        this.given = given;
        program = SearchPath.Find(given, workingDirectory)
            ?? throw new RefusalException(SourceDiagnostics.UnusableYosys(given, "there is no such program"));
    }

    public string Identity
    {
        get
        {
            var target = program.ResolveLinkTarget(returnFinalTarget: true) ?? program;
            return $"{target.FullName} {target.LastWriteTimeUtc.Ticks}";
        }
    }

    public YosysResult Run(string folder, IEnumerable<string> commands, CancellationToken cancellation)
    {
        string[] arguments = ["-q", "-p", string.Join("; ", commands)];
        var result = Start(folder, arguments, cancellation);
        if (!result.Errors.Contains("No such command: read_slang", StringComparison.Ordinal))
        {
            return result;
        }

        result = Start(folder, ["-m", "slang", .. arguments], cancellation);
        return result.Errors.Contains("Can't load module", StringComparison.Ordinal)
            ? throw new RefusalException(SourceDiagnostics.UnusableYosys(given, "it has no read_slang command and no slang plugin"))
            : result;
    }

    private YosysResult Start(string folder, string[] arguments, CancellationToken cancellation)
    {
        using var process = new Process();
        process.StartInfo = new ProcessStartInfo(program.FullName, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            process.Start();
        }
        catch (Win32Exception cause)
        {
            throw new RefusalException(SourceDiagnostics.UnusableYosys(given, cause.Message));
        }

        using var interruption = cancellation.Register(() => process.Kill(entireProcessTree: true));
        var output = process.StandardOutput.ReadToEndAsync(CancellationToken.None);
        string errors = process.StandardError.ReadToEnd() + YosysResult.PlaceIn(output.GetAwaiter().GetResult());
        process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        return new YosysResult(process.ExitCode == 0, errors);
    }
}
