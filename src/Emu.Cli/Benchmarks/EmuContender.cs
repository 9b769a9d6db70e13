using System.Text.Json;
using Emu.Cluster.Nodes;
using Emu.Netlists.Storage;
using Emu.Runtime;

namespace Emu.Cli.Benchmarks;

/// <summary>A run of Emu that did not succeed, and has already said why.</summary>
internal sealed class RunFailedException(ExitStatus status, string errors) : Exception(errors.TrimEnd())
{
    public ExitStatus Status => status;
}

/// <summary><c>emu run</c> in a process of its own, timed by its summary as any user could time it.</summary>
/// <param name="arguments">The design and its flags.</param>
/// <param name="engine">The user's choice. With none, the rate is that of the native engine, which a long run settles on.</param>
/// <param name="folder">An empty folder of its own.</param>
internal sealed class EmuContender(string name, ImmutableArray<string> arguments, string? engine, string folder, Session session) : IContender
{
    public string Name => name;

    public double StartCold()
    {
        // Yosys is compiled once for each user, not for each design, so it stays.
        var cache = Directory.CreateDirectory(Path.Combine(folder, "cache"));
        string yosys = Path.Combine(session.Cache.Root, ContentCache.NameOf(CacheArea.Yosys));
        if (Directory.Exists(yosys))
        {
            Directory.CreateSymbolicLink(Path.Combine(cache.FullName, ContentCache.NameOf(CacheArea.Yosys)), yosys);
        }

        double seconds = Launch(["--cycles", "1"], cache.FullName).StartSeconds;
        cache.Delete(recursive: true);
        return seconds;
    }

    public Lap Run() => Launch(["--engine", engine ?? "native"], session.Cache.Root);

    /// <summary>The .NET tool has no launcher of its own beside it.</summary>
    private static NodeInvocation Invocation() => Path.Combine(AppContext.BaseDirectory, "emu") is var launcher && File.Exists(launcher)
        ? new NodeInvocation(launcher, [])
        : NodeInvocation.ThisProgram();

    private Lap Launch(string[] flags, string cache)
    {
        string summaryFile = Path.Combine(folder, "summary.json");
        string outputFile = Path.Combine(folder, "output.txt");
        var (program, first) = Invocation();
        var child = new ChildProcess(program, [.. first, "run", .. arguments, .. flags, "--summary", summaryFile], session.WorkingDirectory);
        var (status, errors) = (child with { Variables = child.Variables.Add("EMU_CACHE", cache) }).Run(outputFile, session.Cancellation);
        if (status != 0)
        {
            throw new RunFailedException(status is 1 or 2 ? (ExitStatus)status : ExitStatus.EmuFailed, errors);
        }

        using var json = JsonDocument.Parse(File.ReadAllBytes(summaryFile));
        var summary = json.RootElement;
        bool oneProcess = summary.GetProperty("partitions").EnumerateArray()
            .All(partition => partition.GetProperty("node").ValueEquals(PartitionReport.LocalNode));
        return new Lap(
            outputFile,
            summary.GetProperty("cycles").GetInt64(),
            summary.GetProperty("start_seconds").GetDouble(),
            summary.GetProperty("run_seconds").GetDouble(),
            oneProcess ? summary.GetProperty("peak_memory_bytes").GetInt64() : 0);
    }
}
