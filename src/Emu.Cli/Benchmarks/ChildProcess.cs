using System.ComponentModel;
using System.Diagnostics;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Benchmarks;

/// <summary>A program to run to its end, with no shell in between.</summary>
internal sealed record ChildProcess(string Program, ImmutableArray<string> Arguments, string WorkingDirectory)
{
    public ImmutableDictionary<string, string> Variables { get; init; } = ImmutableDictionary<string, string>.Empty;

    public (int Status, string Errors) Run(string outputFile, CancellationToken cancellation)
    {
        using var output = File.Create(outputFile);
        using var process = Start();
        using var interruption = cancellation.Register(() => process.Kill(entireProcessTree: true));
        process.StandardInput.Close();
        var errors = process.StandardError.ReadToEndAsync(CancellationToken.None);
        process.StandardOutput.BaseStream.CopyTo(output);
        process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        return (process.ExitCode, errors.GetAwaiter().GetResult());
    }

    private Process Start()
    {
        var start = new ProcessStartInfo(Program, Arguments)
        {
            WorkingDirectory = WorkingDirectory,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception cause)
        {
            throw new InfrastructureException(BenchDiagnostics.CannotStart(Program, new Win32Exception(cause.NativeErrorCode).Message), cause);
        }
    }
}
