using System.Diagnostics;
using System.Globalization;
using Emu.Frontend;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Benchmarks;

/// <summary>The same sources, built by Verilator.</summary>
/// <param name="cycles">The limit of a run.</param>
/// <param name="folder">An empty folder of its own.</param>
internal sealed class VerilatorContender(DesignSpec spec, Netlist netlist, int threads, long cycles, string folder, CancellationToken cancellation)
    : IContender
{
    private const string Program = "verilator";

    /// <summary>Where the model finds the images. Verilator looks in one folder only.</summary>
    private string runFolder = spec.WorkingDirectory;

    public string Name => threads == 1 ? "Verilator, 1 thread" : $"Verilator, {threads} threads";

    private string BuildFolder => Path.Combine(folder, "build");

    private string OutputFile => Path.Combine(folder, "output.txt");

    /// <summary>The name and version of the installed Verilator.</summary>
    public static string Version(string folder, CancellationToken cancellation)
    {
        string file = Path.Combine(folder, "version.txt");
        new ChildProcess(Program, ["--version"], folder).Run(file, cancellation);
        return File.ReadAllText(file).Split(' ') is [var name, var number, ..] && number[0] >= '5'
            ? $"{name} {number}"
            : throw new InfrastructureException(BenchDiagnostics.CannotStart(Program, "it is older than version 5"));
    }

    public double StartCold()
    {
        double building = Build().TotalSeconds;
        Lap? first = null;
        foreach (string candidate in spec.ImageDirectories.Prepend("."))
        {
            runFolder = Path.GetFullPath(candidate, spec.WorkingDirectory);
            first = Run(limit: 1);
            if (!File.ReadLines(OutputFile).Any(line => line.Contains("$readmem file not found", StringComparison.Ordinal)))
            {
                break;
            }
        }

        return building + first!.StartSeconds;
    }

    public Lap Run() => Run(cycles);

    private TimeSpan Build()
    {
        if (Directory.Exists(BuildFolder))
        {
            Directory.Delete(BuildFolder, recursive: true);
        }

        Directory.CreateDirectory(BuildFolder);
        string driver = Path.Combine(BuildFolder, "driver.cpp");
        using (var source = typeof(VerilatorContender).Assembly.GetManifestResourceStream("VerilatorDriver.cpp")!)
        using (var copy = File.Create(driver))
        {
            source.CopyTo(copy);
        }

        File.WriteAllText(Path.Combine(BuildFolder, "ports.h"), VerilatorInputs.Ports(netlist.Timebase, spec.Resets, threads));
        var arguments = VerilatorInputs.Arguments(spec, netlist.Scopes[0].Module, threads).AddRange("--Mdir", BuildFolder, driver);
        var verilator = new ChildProcess(Program, arguments, spec.WorkingDirectory);
        long started = Stopwatch.GetTimestamp();

        // Under `make bench`, the flags of that make would reach Verilator's.
        Check(verilator with { Variables = verilator.Variables.Add("MAKEFLAGS", "") }, "build");
        return Stopwatch.GetElapsedTime(started);
    }

    private Lap Run(long limit)
    {
        string report = Path.Combine(folder, "report.txt");
        ImmutableArray<string> arguments = [report, $"{limit}", .. spec.Plusargs.Select(plusarg => $"+{plusarg}")];
        double launchedAt = (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds;
        Check(new ChildProcess(Path.Combine(BuildFolder, "Vdesign"), arguments, runFolder), "run");
        double[] figures = [.. File.ReadAllText(report).Split(' ').Select(figure => double.Parse(figure, CultureInfo.InvariantCulture))];
        return new Lap(OutputFile, (long)figures[0], figures[1] - launchedAt, figures[2], (long)figures[3]);
    }

    private void Check(ChildProcess child, string action)
    {
        var (status, errors) = child.Run(OutputFile, cancellation);
        if (status != 0)
        {
            // The compiler's errors come first, and a model's last words come last.
            string[] lines = errors.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            var telling = lines.Where(line => line.Contains("error", StringComparison.OrdinalIgnoreCase)).Take(5).ToList();
            throw new InfrastructureException(
                BenchDiagnostics.VerilatorFailed(action, telling.Count > 0 ? telling : File.ReadLines(OutputFile).Concat(lines).TakeLast(5)));
        }
    }
}
