using System.ComponentModel;
using System.Diagnostics;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Build;

/// <summary>A program of the open FPGA tool chain, found on <c>PATH</c> and run with no shell.</summary>
/// <param name="Name">The program.</param>
/// <param name="Package">What Debian calls it.</param>
internal sealed record ExternalTool(string Name, string Package)
{
    public static ExternalTool Nextpnr { get; } = new("nextpnr-ice40", "nextpnr-ice40");

    public static ExternalTool Packer { get; } = new("icepack", "fpga-icestorm");

    public static ExternalTool Loader { get; } = new("openFPGALoader", "openfpgaloader");

    /// <summary>Its file, behind any links.</summary>
    public FileSystemInfo Find()
    {
        var program = SearchPath.Find(Name) ?? throw new InfrastructureException(BuildDiagnostics.MissingTool(Name, Package));
        return program.ResolveLinkTarget(returnFinalTarget: true) ?? program;
    }

    /// <summary>Differs between programs that might give different results.</summary>
    public string Identity()
    {
        var program = Find();
        return $"{program.FullName} {program.LastWriteTimeUtc.Ticks}";
    }

    public ToolResult Run(string folder, IEnumerable<string> arguments, CancellationToken cancellation)
    {
        using var process = new Process();
        process.StartInfo = new ProcessStartInfo(Find().FullName, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            process.Start();
        }
        catch (Win32Exception cause)
        {
            throw new InfrastructureException(BuildDiagnostics.ToolFailed(Name, cause.Message), cause);
        }

        using var interruption = cancellation.Register(() => process.Kill(entireProcessTree: true));
        process.StandardInput.Close();
        var output = process.StandardOutput.ReadToEndAsync(CancellationToken.None);
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        return new ToolResult(Name, process.ExitCode, output.GetAwaiter().GetResult() + errors);
    }
}

/// <summary>How a tool ended, and all that it printed.</summary>
internal sealed record ToolResult(string Tool, int Status, string Log)
{
    private const int MostLines = 4;
    private const string ErrorMark = "error:";

    /// <summary>The lines that say what went wrong.</summary>
    public string Complaint
    {
        get
        {
            string[] lines = Log.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            var marked = lines.Where(line => line.StartsWith(ErrorMark, StringComparison.OrdinalIgnoreCase));
            string[] errors = [.. marked.Select(line => line[ErrorMark.Length..].Trim())];
            return lines.Length == 0
                ? $"exit status {Status}"
                : string.Join("\n  ", errors.Length > 0 ? errors.Take(MostLines) : lines.TakeLast(MostLines));
        }
    }

    public void ThrowIfFailed()
    {
        if (Status != 0)
        {
            throw new InfrastructureException(BuildDiagnostics.ToolFailed(Tool, Complaint));
        }
    }
}
