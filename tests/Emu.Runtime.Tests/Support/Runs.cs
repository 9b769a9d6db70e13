using System.Text;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime.Hosting;

namespace Emu.Runtime.Tests.Support;

/// <summary>All that a user can see of a run, and that no cut may change.</summary>
internal sealed record Trace(RunStatus Status, long Cycles, string Output, string Error, DesignMessage? Failure, string? StateHash);

internal static class Runs
{
    /// <summary>It is in the build's output, so later test runs compile nothing again.</summary>
    public static ContentCache Cache { get; } = new(Path.Combine(AppContext.BaseDirectory, "cache"));

    public static EngineFactory Engines { get; } = new(Cache, SilentReporter.Instance);

    public static RunOptions Interpreted { get; } = new() { Engine = EngineKind.Interpreter };

    public static Trace TraceOf(Netlist design, RunOptions options, IPartitionHost? host = null)
    {
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        var result = new Emulator(Engines, host).Run(design, options with { Output = output, Error = error });
        return new Trace(result.Status, result.Cycles, TextOf(output), TextOf(error), result.Failure, result.StateHash);
    }

    /// <summary>The uncut interpreter's trace, with the same limit.</summary>
    public static Trace ReferenceOf(Netlist design, RunOptions options) =>
        TraceOf(design, Interpreted with { Cycles = options.Cycles, HashState = options.HashState });

    /// <summary>Any cut of a design, with any depth and any delays.</summary>
    public static RunOptions RandomOptions(Netlist design, int seed, EngineKind engine)
    {
        var random = new Random(seed);
        string[] instances = [.. Enumerable.Range(1, design.Scopes.Length - 1).Select(design.PathOf)];
        random.Shuffle(instances);
        return new RunOptions
        {
            Cut = [.. instances.Take(random.Next(1, instances.Length + 1))],
            Engine = engine,
            Cycles = random.Next(20, 60),
            HashState = random.Next(3) > 0,
            Timing = new HostTiming
            {
                FifoDepth = random.GetItems<int?>([1, 1, 2, 3, null], 1)[0],
                JitterSeed = random.Next(2) == 0 ? seed : null,
                LinkDelay = TimeSpan.FromMicroseconds(random.Next(4) == 0 ? random.Next(30) : 0),
            },
        };
    }

    public static string TextOf(MemoryStream stream) => Encoding.UTF8.GetString(stream.ToArray());
}
