using System.Diagnostics;
using System.Text;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

/// <param name="Output">One character for each byte, so that equal text means equal bytes.</param>
internal sealed record Ended(int Status, string Output, string Errors)
{
    /// <summary>Checks the exit status, and shows standard error if it is another.</summary>
    public Ended Expect(int status)
    {
        Assert.True(Status == status, $"exit status {Status}, not {status}:\n{Errors}");
        return this;
    }
}

/// <summary>A program, started as a user's shell would start it.</summary>
internal sealed class Launch : IDisposable
{
    /// <summary>Only there to end a hang. The first run on a machine also compiles Yosys.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly Process process;
    private readonly Task<string> errors;

    public Launch(string program, string folder, params IEnumerable<string> arguments)
    {
        process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        process.StandardInput.Close();
        Output = new StreamReader(process.StandardOutput.BaseStream, Encoding.Latin1, detectEncodingFromByteOrderMarks: false);
        errors = process.StandardError.ReadToEndAsync();
    }

    /// <summary><c>make test</c> names the published program. Otherwise, it is the one built with these tests.</summary>
    public static string EmuProgram { get; } = Environment.GetEnvironmentVariable("EMU_PROGRAM") ?? Path.Combine(AppContext.BaseDirectory, "emu");

    public int Id => process.Id;

    public StreamReader Output { get; }

    /// <summary>The processes that it has started, and that still run.</summary>
    public string[] Children => [.. Directory.GetDirectories($"/proc/{Id}/task").SelectMany(ChildrenOf)];

    /// <summary>Starts Emu so that it heeds SIGINT and SIGHUP, which a script's background job or <c>nohup</c> would pass on as ignored.</summary>
    public static Launch Interruptible(string folder, params IEnumerable<string> arguments) =>
        new("env", folder, ["--default-signal=INT,HUP", EmuProgram, .. arguments]);

    public static Task<Ended> Emu(string folder, params IEnumerable<string> arguments) => Run(EmuProgram, folder, arguments);

    public static async Task<Ended> Run(string program, string folder, params IEnumerable<string> arguments)
    {
        using var launch = new Launch(program, folder, arguments);
        return await launch.End();
    }

    public async Task<string?> FirstLine() => await Output.ReadLineAsync().WaitAsync(Patience);

    public void Signal(string name) => Tool.Run("/", "sh", "-c", $"kill -{name} {Id}");

    /// <summary>Returns once it has gone.</summary>
    public void Kill()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
    }

    public async Task<Ended> End(bool readOutput = true)
    {
        if (!readOutput)
        {
            Output.Dispose();
        }

        string output = readOutput ? await Output.ReadToEndAsync().WaitAsync(Patience) : "";
        await process.WaitForExitAsync().WaitAsync(Patience);
        return new Ended(process.ExitCode, output, await errors.WaitAsync(Patience));
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.Dispose();
        Output.Dispose();
    }

    private static string[] ChildrenOf(string thread)
    {
        try
        {
            return File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries);
        }
        catch (IOException)
        {
            // The thread has ended.
            return [];
        }
    }
}
